import { expect, test } from 'vitest';
import { maskReason, maskUrls } from '../../src/support/secrets.js';

test.for([
  ['https://ann:p@ss@example.org/a', 'https://***@example.org/a'],
  ['https://ann:pa/ss@example.org/a', 'https://***@example.org/a'],
  ['https://example.org/?a=1;password=x&b=2', 'https://example.org/?a=1;password=***&b=2'],
  ['https://example.org/?token=a;b&amp;sig=c failed', 'https://example.org/?token=***&amp;sig=*** failed'],
  ['https://example.org/?subscription-key=a&user[pwd]=b', 'https://example.org/?subscription-key=***&user[pwd]=***'],
  ['https://example.org/a;jsessionid=1', 'https://example.org/a;jsessionid=***'],
  ['https://example.org/#access_token=1', 'https://example.org/#access_token=***'],
  ['https://example.org/?to=ftp%3A%2F%2Fann%3Ax%40host', 'https://example.org/?to=ftp%3A%2F%2F***%40host'],
  ['mailto:a@b.org?smtp=ann:x@host:25&from=c@d.org', 'mailto:a@b.org?smtp=***@host:25&from=c@d.org'],
  ['mailto:a@b.org?From=c@d.org;SMTP=ann%40b.org:x;y@host', 'mailto:a@b.org?From=c@d.org;SMTP=***@host'],
  ['mailto:a@b.org?smtp=smtps://ann:x@host', 'mailto:a@b.org?smtp=smtps://***@host'],
  ['mailto:a@b.org?smtp=smtps%3A%2F%2Fann%3Ax%40host', 'mailto:a@b.org?smtp=***%40host'],
])('%s is masked', ([url, masked]) => expect(maskUrls(url)).toBe(masked));

test.for([
  'http://example.org:8080/users/a@b.org?wsdl&xsd=1',
  'http://[::1]:8080/a@b',
  'mailto:a@b.org?smtp=host:25;from=c@d.org',
])('%s has nothing to mask', (url) => expect(maskUrls(url)).toBe(url));

test.for([
  ['Login/password', 'expected at least 8 characters, got "a\\", got b"', 'expected at least 8 characters, got ***'],
  ['Login/pin[2]', 'expected xs:string, got 1234', 'expected xs:string, got ***'],
  ['Login/@{urn:a/b}token', 'expected xs:int, got "x". Give "$type"', 'expected xs:int, got ***. Give "$type"'],
  ['Login/credentials/first', 'read "1,5" as 1.5', 'read *** as ***'],
  ['AuthToken', 'expected xs:int, got "x"', 'expected xs:int, got ***'],
  ['AuthToken/Value', 'expected xs:int, got "x"', 'expected xs:int, got ***'],
])('the value at %s is masked', ([path, reason, masked]) => expect(maskReason(path, reason)).toBe(masked));

test.for([
  ['ChangePassword/userId', 'expected xs:int, got "x"'],
  ['Login/{urn:token/a}user', 'expected xs:int, got "x"'],
  ['Login/credentials', 'expected <password>, got nothing'],
  ['Login/credentials', 'expected no key "pasword". Did you mean "password"?'],
])('%s: %s stays', ([path, reason]) => expect(maskReason(path, reason)).toBe(reason));
