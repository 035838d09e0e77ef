import javax.activation.DataHandler;
import org.apache.axis.MessageContext;

/** The service of AxisFiles. It stands apart because Axis reads its bytecode, and knows only that of old Java. */
public class AxisEcho {
  public DataHandler echo(DataHandler file) {
    MessageContext context = MessageContext.getCurrentContext();
    int format = context.getRequestMessage().getAttachmentsImpl().getSendType();
    context.getResponseMessage().getAttachmentsImpl().setSendType(format);
    return file;
  }
}
