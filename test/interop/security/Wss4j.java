import java.io.*;
import java.nio.file.*;
import java.security.*;
import java.security.cert.*;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.*;
import javax.security.auth.callback.*;
import javax.xml.parsers.DocumentBuilderFactory;
import javax.xml.transform.TransformerFactory;
import javax.xml.transform.dom.DOMSource;
import javax.xml.transform.stream.StreamResult;
import org.apache.ws.security.*;
import org.apache.ws.security.components.crypto.*;
import org.apache.ws.security.handler.RequestData;
import org.apache.ws.security.message.*;
import org.apache.ws.security.util.WSSecurityUtil;
import org.w3c.dom.*;

/** Secures or checks one SOAP envelope with WSS4J. It opens no socket. */
public final class Wss4j {
  static final String DS = "http://www.w3.org/2000/09/xmldsig#", MORE = "http://www.w3.org/2001/04/xmldsig-more#";
  static final String XENC = "http://www.w3.org/2001/04/xmlenc#", XENC11 = "http://www.w3.org/2009/xmlenc11#";

  static final Map<String, Integer> KEY_IDS = Map.of(
      "bst", WSConstants.BST_DIRECT_REFERENCE, "pkipath", WSConstants.BST_DIRECT_REFERENCE,
      "issuerSerial", WSConstants.ISSUER_SERIAL, "ski", WSConstants.SKI_KEY_IDENTIFIER,
      "thumbprint", WSConstants.THUMBPRINT_IDENTIFIER, "x509", WSConstants.X509_KEY_IDENTIFIER);

  /** An algorithm's URI from its short name. A URI stands for itself. */
  static String uri(String name) {
    return switch (name) {
      case "exclusive" -> WSConstants.C14N_EXCL_OMIT_COMMENTS;
      case "inclusive" -> WSConstants.C14N_OMIT_COMMENTS;
      case "sha1", "rsa-sha1" -> DS + name;
      case "sha256", "sha512", "rsa-1_5", "rsa-oaep-mgf1p" -> XENC + name;
      case "rsa-oaep" -> XENC11 + name;
      default -> name.contains(":") ? name : (name.endsWith("-gcm") ? XENC11 : name.endsWith("-cbc") ? XENC : MORE) + name;
    };
  }

  final Map<String, String> options = new HashMap<>();
  final WSSConfig config = WSSConfig.getNewInstance();
  final Merlin crypto = new Merlin();
  final Document document;
  WSSecHeader header;

  Wss4j(List<String> words) throws Exception {
    for (String word : words) options.put(word.split("=", 2)[0], word.split("=", 2)[1]);
    var factory = DocumentBuilderFactory.newDefaultNSInstance();
    factory.setFeature("http://apache.org/xml/features/disallow-doctype-decl", true);
    document = factory.newDocumentBuilder().parse(new File(options.get("in")));
    config.setWsiBSPCompliant(flag("bsp", true));
    loadKeys();
  }

  String get(String name, String fallback) { return options.getOrDefault(name, fallback); }
  boolean flag(String name, boolean fallback) { return Boolean.parseBoolean(get(name, "" + fallback)); }

  static X509Certificate[] certificates(String path) throws Exception {
    try (var in = new FileInputStream(path)) {
      return CertificateFactory.getInstance("X.509").generateCertificates(in).toArray(new X509Certificate[0]);
    }
  }

  /** `self=keys/a` names keys/a.key (PKCS#8) and keys/a.pem; `other` and `ca` name a .pem in the same way. */
  void loadKeys() throws Exception {
    var store = KeyStore.getInstance("JKS");
    store.load(null, null);
    if (options.containsKey("self")) {
      var chain = certificates(options.get("self") + ".pem");
      var der = Base64.getMimeDecoder().decode(Files.readString(Path.of(options.get("self") + ".key")).replaceAll("-----.*-----", ""));
      var key = KeyFactory.getInstance(chain[0].getPublicKey().getAlgorithm()).generatePrivate(new PKCS8EncodedKeySpec(der));
      store.setKeyEntry("self", key, "unused".toCharArray(), chain);
    }
    for (String name : List.of("other", "ca")) {
      if (options.containsKey(name)) store.setCertificateEntry(name, certificates(options.get(name) + ".pem")[0]);
    }
    crypto.setKeyStore(store);
  }

  /** Body, Timestamp, UsernameToken, Signature, Token (the certificate), or {namespace}name. */
  List<WSEncryptionPart> parts(String list) {
    var parts = new ArrayList<WSEncryptionPart>();
    for (String name : list.split(",")) {
      parts.add(switch (name) {
        case "Body" -> new WSEncryptionPart(name, document.getDocumentElement().getNamespaceURI(), "Content");
        case "Timestamp" -> new WSEncryptionPart(name, WSConstants.WSU_NS, "Element");
        case "UsernameToken" -> new WSEncryptionPart(name, WSConstants.WSSE_NS, "Element");
        case "Signature" -> new WSEncryptionPart(name, DS, "Element");
        case "Token" -> new WSEncryptionPart("BinarySecurityToken", WSConstants.WSSE_NS, "Element");
        default -> new WSEncryptionPart(name.substring(name.indexOf('}') + 1), name.substring(1, name.indexOf('}')), "Header");
      });
    }
    return parts;
  }

  void timestamp() {
    var stamp = new WSSecTimestamp(config);
    stamp.setTimeToLive(Integer.parseInt(get("ttl", "300")));
    stamp.build(document, header);
  }

  void username() {
    var token = new WSSecUsernameToken(config);
    token.setPasswordType(flag("digest", false) ? WSConstants.PASSWORD_DIGEST : WSConstants.PASSWORD_TEXT);
    token.setUserInfo(get("user", "shop"), get("password", "lavender"));
    if (flag("nonce", false)) { token.addNonce(); token.addCreated(); }
    token.build(document, header);
  }

  void sign(String names) throws Exception {
    var signature = new WSSecSignature(config);
    String keyId = get("keyId", "bst");
    signature.setUserInfo("self", "unused");
    signature.setKeyIdentifierType(KEY_IDS.get(keyId));
    signature.setUseSingleCertificate(!keyId.equals("pkipath"));
    signature.setSignatureAlgorithm(uri(get("sigAlg", "rsa-sha256")));
    signature.setDigestAlgo(uri(get("digestAlg", "sha256")));
    signature.setSigCanonicalization(uri(get("c14n", "exclusive")));
    signature.prepare(document, crypto, header);
    signature.appendBSTElementToHeader(header);
    var parts = parts(names);
    // A receiver works from the top down, so a signature over ciphertext must stand before the key.
    Element key = WSSecurityUtil.getDirectChildElement(header.getSecurityHeader(), "EncryptedKey", XENC);
    signature.computeSignature(signature.addReferencesToSign(parts, header), key != null, key);
  }

  void encrypt() throws Exception {
    var encryption = new WSSecEncrypt(config);
    encryption.setUserInfo("other");
    encryption.setKeyIdentifierType(KEY_IDS.get(get("encKeyId", "issuerSerial")));
    encryption.setSymmetricEncAlgorithm(uri(get("encAlg", "aes256-cbc")));
    encryption.setKeyEnc(uri(get("keyAlg", "rsa-oaep-mgf1p")));
    if (options.containsKey("oaepDigest")) encryption.setDigestAlgorithm(uri(options.get("oaepDigest")));
    encryption.setParts(parts(get("encrypt", "Body")));
    encryption.build(document, crypto, header);
  }

  String secure() throws Exception {
    header = new WSSecHeader(options.get("actor"), flag("mustUnderstand", true));
    header.insertSecurityHeader(document);
    for (String step : get("do", "timestamp,sign").split(",")) {
      switch (step) {
        case "timestamp" -> timestamp();
        case "username" -> username();
        case "sign" -> sign(get("sign", "Body,Timestamp"));
        case "encrypt" -> encrypt();
        default -> throw new IllegalArgumentException("Unknown step " + step);
      }
    }
    return "secured";
  }

  void givePasswords(Callback[] callbacks) {
    for (Callback callback : callbacks) {
      var asked = (WSPasswordCallback) callback;
      if (asked.getUsage() == WSPasswordCallback.DECRYPT) asked.setPassword("unused");
      else if (get("user", "shop").equals(asked.getIdentifier())) asked.setPassword(get("password", "lavender"));
    }
  }

  /** Says what WSS4J found, as `timestamp signed(Body,Timestamp)`. The caller must check that it is enough. */
  String verify() throws Exception {
    var data = new RequestData();
    data.setWssConfig(config);
    data.setSigCrypto(crypto);
    data.setDecCrypto(crypto);
    data.setCallbackHandler(this::givePasswords);
    if (options.containsKey("sigAlg")) {
      var suite = new AlgorithmSuite();
      suite.addSignatureMethod(uri(options.get("sigAlg")));
      suite.addDigestAlgorithm(uri(get("digestAlg", "sha256")));
      data.setAlgorithmSuite(suite);
    }
    Element security = WSSecurityUtil.getSecurityHeader(document, options.get("actor"));
    if (security == null) throw new IllegalArgumentException("No Security header");
    var engine = new WSSecurityEngine();
    engine.setWssConfig(config);
    var found = new StringJoiner(" ");
    for (WSSecurityEngineResult result : engine.processSecurityHeader(security, data)) {
      var covered = new StringJoiner(",", "(", ")").setEmptyValue("");
      if (result.get(WSSecurityEngineResult.TAG_DATA_REF_URIS) instanceof List<?> references) {
        for (Object reference : references) covered.add(((WSDataRef) reference).getName().getLocalPart());
      }
      found.add(switch ((Integer) result.get(WSSecurityEngineResult.TAG_ACTION)) {
        case WSConstants.TS -> "timestamp";
        case WSConstants.UT -> "username";
        case WSConstants.SIGN -> "signed";
        case WSConstants.ENCR -> "decrypted";
        default -> "token";
      } + covered);
    }
    return found.toString();
  }

  static String run(List<String> words) {
    try {
      var peer = new Wss4j(words.subList(1, words.size()));
      String said = switch (words.get(0)) {
        case "secure" -> peer.secure();
        case "verify" -> peer.verify();
        default -> throw new IllegalArgumentException("Expected secure or verify");
      };
      if (peer.options.containsKey("out")) {
        TransformerFactory.newDefaultInstance().newTransformer()
            .transform(new DOMSource(peer.document), new StreamResult(new File(peer.options.get("out"))));
      }
      return "ok " + said;
    } catch (Exception | LinkageError error) {
      var causes = new StringJoiner(" <- ");
      for (Throwable cause = error; cause != null; cause = cause.getCause()) causes.add(cause.toString());
      return "error " + causes.toString().replaceAll("\\s+", " ");
    }
  }

  /** Each line of stdin is `secure` or `verify` and options as name=value, split by tabs. It gets one line back. */
  public static void main(String[] arguments) throws IOException {
    System.setProperty("org.apache.commons.logging.Log", "org.apache.commons.logging.impl.NoOpLog");
    var lines = new BufferedReader(new InputStreamReader(System.in, "UTF-8"));
    for (String line; (line = lines.readLine()) != null; ) System.out.println(run(List.of(line.split("\t"))));
  }
}
