//! The standard formats, and the kinds of result that `date_sunrise` can give.

howdah_vm::constants! {
    DATE_ATOM: &str = r"Y-m-d\TH:i:sP";
    DATE_COOKIE: &str = "l, d-M-Y H:i:s T";
    DATE_ISO8601: &str = r"Y-m-d\TH:i:sO";
    DATE_ISO8601_EXPANDED: &str = r"X-m-d\TH:i:sP";
    DATE_RFC822: &str = "D, d M y H:i:s O";
    DATE_RFC850: &str = "l, d-M-y H:i:s T";
    DATE_RFC1036: &str = DATE_RFC822;
    DATE_RFC1123: &str = "D, d M Y H:i:s O";
    DATE_RFC7231: &str = r"D, d M Y H:i:s \G\M\T",
        deprecated " since 8.5, as this format ignores the associated timezone and always uses GMT";
    DATE_RFC2822: &str = DATE_RFC1123;
    DATE_RFC3339: &str = DATE_ATOM;
    DATE_RFC3339_EXTENDED: &str = r"Y-m-d\TH:i:s.vP";
    DATE_RSS: &str = DATE_RFC1123;
    DATE_W3C: &str = DATE_ATOM;
    SUNFUNCS_RET_TIMESTAMP: i64 = 0, deprecated " since 8.4, as date_sunrise() and date_sunset() were deprecated in 8.1";
    SUNFUNCS_RET_STRING: i64 = 1, deprecated " since 8.4, as date_sunrise() and date_sunset() were deprecated in 8.1";
    SUNFUNCS_RET_DOUBLE: i64 = 2, deprecated " since 8.4, as date_sunrise() and date_sunset() were deprecated in 8.1";
}
