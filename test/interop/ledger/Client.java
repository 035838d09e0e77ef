import java.math.BigDecimal;
import java.net.URL;
import java.util.HexFormat;
import javax.xml.datatype.DatatypeFactory;
import javax.xml.namespace.QName;
import javax.xml.ws.Holder;
import ledger.*;

/** Calls one port of the ledger through wsimport's classes, and prints what came back. */
public class Client {
  static Entry entry() throws Exception {
    Company party = new Company();
    party.setName("Example Ltd");
    party.setVat("GB1");
    Entry entry = new Entry();
    entry.setId(9007199254740993L);
    entry.setAmount(new BigDecimal("12345678901234567890.10"));
    entry.setRate(1.5e-7);
    entry.setBooked(DatatypeFactory.newInstance().newXMLGregorianCalendar("2026-03-01T09:30:00+05:30"));
    entry.setMemo(" Crème & <Söhne> ]]> 🧼\n\t");
    entry.setReceipt(HexFormat.of().parseHex("00ff80"));
    entry.setParty(party);
    entry.getTag().add("one");
    entry.setDraft(true);
    return entry;
  }

  public static void main(String[] args) throws Exception {
    Ledger ledger = new LedgerService(new URL(args[0])).getPort(new QName("urn:ledger", args[1]), Ledger.class);
    Book request = new Book();
    request.setEntry(entry());
    Session session = new Session();
    session.setUser("Zoë");
    Holder<BookResponse> response = new Holder<>();
    Holder<Quota> quota = new Holder<>();
    ledger.book(request, session, response, quota);

    Entry back = response.value.getEntry();
    System.out.printf("%s|%s|%s|%s|%d%n", ((Company) back.getParty()).getVat(), HexFormat.of().formatHex(back.getReceipt()),
        back.getRate() == 1.5e-7 ? "same" : back.getRate(), quota.value.getUser(), quota.value.getLeft());
    ledger.remark("done");
  }
}
