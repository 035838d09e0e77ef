import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.security.KeyStore;
import org.bouncycastle.jce.provider.BouncyCastleProvider;

/** Has Bouncy Castle write a key store again, once for each passphrase. It writes BER with indefinite lengths. */
public class Convert {
  public static void main(String[] args) throws Exception {
    char[] given = args[1].toCharArray();
    KeyStore source = KeyStore.getInstance("PKCS12");
    source.load(new FileInputStream(args[0]), given);
    java.security.Security.addProvider(new BouncyCastleProvider());
    String[] passphrases = {"secret", "", "se\u00f1ha-\u5bc6\u7801"};
    for (int i = 0; i < passphrases.length; i++) {
      KeyStore target = KeyStore.getInstance("PKCS12", "BC");
      target.load(null, null);
      target.setKeyEntry("own", source.getKey("own", given), null, source.getCertificateChain("own"));
      try (FileOutputStream out = new FileOutputStream(args[0] + i)) {
        target.store(out, passphrases[i].toCharArray());
      }
    }
  }
}
