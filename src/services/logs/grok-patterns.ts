/** The patterns that grok's users expect by name, in RE2's syntax. */
export const GROK_PATTERNS = String.raw`
WORD \w+
NOTSPACE \S+
SPACE \s*
DATA .*?
GREEDYDATA .*
INT [-+]?\d+
POSINT [1-9]\d*
NONNEGINT \d+
BASE10NUM [-+]?(?:\d+\.\d+|\.\d+|\d+)
NUMBER %{BASE10NUM}
BASE16NUM [-+]?(?:0[xX])?[[:xdigit:]]+
QUOTEDSTRING "(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'
QS %{QUOTEDSTRING}
UUID [[:xdigit:]]{8}(?:-[[:xdigit:]]{4}){3}-[[:xdigit:]]{12}
USERNAME [\w.-]+
USER %{USERNAME}
EMAILADDRESS [\w.+=:-]+@%{HOSTNAME}
IPV4 \d{1,3}(?:\.\d{1,3}){3}
IPV6 (?:[[:xdigit:]]{0,4}:){2,7}(?:%{IPV4}|[[:xdigit:]]{0,4})
IP %{IPV4}|%{IPV6}
HOSTNAME [[:alnum:]][\w-]*(?:\.[[:alnum:]][\w-]*)*
IPORHOST %{IP}|%{HOSTNAME}
HOSTPORT %{IPORHOST}:%{POSINT}
UNIXPATH (?:/[^/\s]*)+
PATH %{UNIXPATH}
URIPROTO [A-Za-z][A-Za-z\d+.-]*
URIPATH (?:/[^/\s?#"]*)+
URIPARAM \?[^\s#"]*
URIPATHPARAM %{URIPATH}%{URIPARAM}?
URI %{URIPROTO}://[^\s"]+
MONTH (?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*
MONTHNUM 1[0-2]|0?[1-9]
MONTHDAY 3[01]|[12]\d|0?[1-9]
DAY (?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]*
YEAR \d{4}|\d\d
HOUR 2[0-3]|[01]?\d
MINUTE [0-5]\d
SECOND (?:60|[0-5]?\d)(?:[.,:]\d+)?
TIME %{HOUR}:%{MINUTE}(?::%{SECOND})?
DATE_US %{MONTHNUM}[/-]%{MONTHDAY}[/-]%{YEAR}
DATE_EU %{MONTHDAY}[./-]%{MONTHNUM}[./-]%{YEAR}
DATE %{DATE_US}|%{DATE_EU}
DATESTAMP %{DATE}[- ]%{TIME}
ISO8601_TIMEZONE Z|[-+]%{HOUR}:?%{MINUTE}
TIMESTAMP_ISO8601 %{YEAR}-%{MONTHNUM}-%{MONTHDAY}[T ]%{TIME}%{ISO8601_TIMEZONE}?
HTTPDATE %{MONTHDAY}/%{MONTH}/%{YEAR}:%{TIME} %{INT}
SYSLOGTIMESTAMP %{MONTH} +%{MONTHDAY} %{TIME}
SYSLOGHOST %{IPORHOST}
PROG [^\s\[\]:]+
SYSLOGPROG %{PROG:program}(?:\[%{POSINT:pid}\])?
SYSLOGBASE %{SYSLOGTIMESTAMP:timestamp} %{SYSLOGHOST:logsource} %{SYSLOGPROG}:
LOGLEVEL (?i:trace|debug|info(?:rmation)?|notice|warn(?:ing)?|err(?:or)?|crit(?:ical)?|fatal|severe|alert|emerg(?:ency)?)
JAVACLASS [A-Za-z_$][\w$]*(?:\.[A-Za-z_$][\w$]*)*
JAVAFILE [\w. -]+
JAVAMETHOD <(?:cl)?init>|[A-Za-z_$][\w$]*
COMMONAPACHELOG %{IPORHOST:clientip} %{NOTSPACE:ident} %{NOTSPACE:auth} \[%{HTTPDATE:timestamp}\] "(?:%{WORD:verb} %{NOTSPACE:request}(?: HTTP/%{NUMBER:httpversion})?|%{DATA:rawrequest})" %{INT:response} (?:%{INT:bytes}|-)
COMBINEDAPACHELOG %{COMMONAPACHELOG} %{QS:referrer} %{QS:agent}
`;
