//! Locales. Only the C locales exist, so a request's locale is just the name that it has chosen for each category.

use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] = functions![setlocale, localeconv, nl_langinfo];

constants! {
    LC_CTYPE: i64 = 0;
    LC_NUMERIC: i64 = 1;
    LC_TIME: i64 = 2;
    LC_COLLATE: i64 = 3;
    LC_MONETARY: i64 = 4;
    LC_MESSAGES: i64 = 5;
    LC_ALL: i64 = 6;
    CHAR_MAX: i64 = 127;
    CODESET: i64 = 14;
    ABDAY_1: i64 = 0x20000;
    ABDAY_2: i64 = 0x20001;
    ABDAY_3: i64 = 0x20002;
    ABDAY_4: i64 = 0x20003;
    ABDAY_5: i64 = 0x20004;
    ABDAY_6: i64 = 0x20005;
    ABDAY_7: i64 = 0x20006;
    DAY_1: i64 = 0x20007;
    DAY_2: i64 = 0x20008;
    DAY_3: i64 = 0x20009;
    DAY_4: i64 = 0x2000a;
    DAY_5: i64 = 0x2000b;
    DAY_6: i64 = 0x2000c;
    DAY_7: i64 = 0x2000d;
    ABMON_1: i64 = 0x2000e;
    ABMON_2: i64 = 0x2000f;
    ABMON_3: i64 = 0x20010;
    ABMON_4: i64 = 0x20011;
    ABMON_5: i64 = 0x20012;
    ABMON_6: i64 = 0x20013;
    ABMON_7: i64 = 0x20014;
    ABMON_8: i64 = 0x20015;
    ABMON_9: i64 = 0x20016;
    ABMON_10: i64 = 0x20017;
    ABMON_11: i64 = 0x20018;
    ABMON_12: i64 = 0x20019;
    MON_1: i64 = 0x2001a;
    MON_2: i64 = 0x2001b;
    MON_3: i64 = 0x2001c;
    MON_4: i64 = 0x2001d;
    MON_5: i64 = 0x2001e;
    MON_6: i64 = 0x2001f;
    MON_7: i64 = 0x20020;
    MON_8: i64 = 0x20021;
    MON_9: i64 = 0x20022;
    MON_10: i64 = 0x20023;
    MON_11: i64 = 0x20024;
    MON_12: i64 = 0x20025;
    AM_STR: i64 = 0x20026;
    PM_STR: i64 = 0x20027;
    D_T_FMT: i64 = 0x20028;
    D_FMT: i64 = 0x20029;
    T_FMT: i64 = 0x2002a;
    T_FMT_AMPM: i64 = 0x2002b;
    ERA: i64 = 0x2002c;
    ERA_YEAR: i64 = 0x2002d;
    ERA_D_FMT: i64 = 0x2002e;
    ALT_DIGITS: i64 = 0x2002f;
    ERA_D_T_FMT: i64 = 0x20030;
    ERA_T_FMT: i64 = 0x20031;
    INT_CURR_SYMBOL: i64 = 0x40000;
    CURRENCY_SYMBOL: i64 = 0x40001;
    MON_DECIMAL_POINT: i64 = 0x40002;
    MON_THOUSANDS_SEP: i64 = 0x40003;
    MON_GROUPING: i64 = 0x40004;
    POSITIVE_SIGN: i64 = 0x40005;
    NEGATIVE_SIGN: i64 = 0x40006;
    INT_FRAC_DIGITS: i64 = 0x40007;
    FRAC_DIGITS: i64 = 0x40008;
    P_CS_PRECEDES: i64 = 0x40009;
    P_SEP_BY_SPACE: i64 = 0x4000a;
    N_CS_PRECEDES: i64 = 0x4000b;
    N_SEP_BY_SPACE: i64 = 0x4000c;
    P_SIGN_POSN: i64 = 0x4000d;
    N_SIGN_POSN: i64 = 0x4000e;
    CRNCYSTR: i64 = 0x4000f;
    DECIMAL_POINT: i64 = 0x10000;
    RADIXCHAR: i64 = DECIMAL_POINT;
    THOUSANDS_SEP: i64 = 0x10001;
    THOUSEP: i64 = THOUSANDS_SEP;
    GROUPING: i64 = 0x10002;
    YESEXPR: i64 = 0x50000;
    NOEXPR: i64 = 0x50001;
    YESSTR: i64 = 0x50002;
    NOSTR: i64 = 0x50003;
}

const CATEGORIES: [&str; 6] = ["LC_CTYPE", "LC_NUMERIC", "LC_TIME", "LC_COLLATE", "LC_MONETARY", "LC_MESSAGES"];
const MAX_NAME_LENGTH: usize = 254;

#[derive(Clone, Copy)]
struct Locale([&'static str; CATEGORIES.len()]);

impl Default for Locale {
    fn default() -> Self {
        Self(["C.UTF-8", "C", "C", "C", "C", "C"])
    }
}

impl Locale {
    fn name(self, category: i64) -> String {
        match self.0.get(category as usize) {
            Some(name) => name.to_string(),
            None if self.0.iter().all(|name| *name == self.0[0]) => self.0[0].to_string(),
            None => CATEGORIES
                .iter()
                .zip(self.0)
                .map(|(category, name)| format!("{category}={name}"))
                .collect::<Vec<_>>()
                .join(";"),
        }
    }

    /// `request` is a name, a list as [`Self::name`] makes it, or empty to ask the environment.
    fn with(mut self, vm: &Vm, category: i64, request: &[u8]) -> Option<Self> {
        for (index, label) in CATEGORIES.into_iter().enumerate() {
            if category != LC_ALL && category != index as i64 {
                continue;
            }
            let mut listed = request.split(|&byte| byte == b';');
            self.0[index] = match listed.find_map(|entry| entry.strip_prefix(label.as_bytes())?.strip_prefix(b"=")) {
                Some(name) => known_name(name),
                None if request.is_empty() => {
                    let mut variables = ["LC_ALL", label, "LANG"].into_iter().filter_map(|wanted| {
                        vm.request
                            .environment
                            .variables
                            .iter()
                            .find(|(name, _)| name == wanted.as_bytes())
                            .map(|(_, value)| value)
                    });
                    variables.find(|name| !name.is_empty()).map_or(Some("C"), |name| known_name(name))
                }
                None => known_name(request),
            }?;
        }
        Some(self)
    }
}

fn known_name(name: &[u8]) -> Option<&'static str> {
    let name = if name == b"POSIX" { b"C" } else { name };
    ["C", "C.UTF-8", "C.utf-8", "C.UTF8", "C.utf8"].into_iter().find(|known| known.as_bytes() == name)
}

#[php_function]
fn setlocale(
    vm: &mut Vm,
    category: i64,
    #[ty("array|string|null")] locales: &Value,
    #[ty("array|string|null")] rest: &[Value],
) -> Result<OrFalse<String>> {
    let candidates = std::iter::once(locales)
        .chain(rest)
        .flat_map(|argument| crate::slice::each(argument).take(argument.as_array().map_or(1, Array::len)));
    for candidate in candidates.filter(|_| (LC_CTYPE..=LC_ALL).contains(&category)) {
        let request = candidate.to_str(vm)?;
        if request.len() > MAX_NAME_LENGTH {
            vm.function_warning("Specified locale name is too long")?;
            continue;
        }
        let current: Locale = *vm.state();
        if let Some(locale) = if request == "0" { Some(current) } else { current.with(vm, category, &request) } {
            *vm.state() = locale;
            return Ok(OrFalse::some(locale.name(category)));
        }
    }
    Ok(OrFalse::FALSE)
}

#[php_function]
fn localeconv() -> Array {
    let texts =
        "thousands_sep int_curr_symbol currency_symbol mon_decimal_point mon_thousands_sep positive_sign negative_sign";
    let numbers =
        "int_frac_digits frac_digits p_cs_precedes p_sep_by_space n_cs_precedes n_sep_by_space p_sign_posn n_sign_posn";
    let groups: [(&str, Value); 4] = [
        ("decimal_point", ".".into()),
        (texts, "".into()),
        (numbers, CHAR_MAX.into()),
        ("grouping mon_grouping", Array::new().into()),
    ];
    Array::from_entries(groups.iter().flat_map(|(keys, value)| keys.split(' ').map(move |key| (key, value))))
}

#[php_function]
fn nl_langinfo(vm: &mut Vm, item: i64) -> Result<OrFalse<&'static [u8]>> {
    const DAYS: [&str; 7] = ["Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"];
    const MONTHS: [&str; 12] = [
        "January",
        "February",
        "March",
        "April",
        "May",
        "June",
        "July",
        "August",
        "September",
        "October",
        "November",
        "December",
    ];
    let text = match item {
        ABDAY_1..=ABDAY_7 => &DAYS[(item - ABDAY_1) as usize][..3],
        DAY_1..=DAY_7 => DAYS[(item - DAY_1) as usize],
        ABMON_1..=ABMON_12 => &MONTHS[(item - ABMON_1) as usize][..3],
        MON_1..=MON_12 => MONTHS[(item - MON_1) as usize],
        AM_STR => "AM",
        PM_STR => "PM",
        D_T_FMT => "%a %b %e %H:%M:%S %Y",
        D_FMT => "%m/%d/%y",
        T_FMT => "%H:%M:%S",
        T_FMT_AMPM => "%I:%M:%S %p",
        CRNCYSTR => "-",
        DECIMAL_POINT => ".",
        YESEXPR => "^[yY]",
        NOEXPR => "^[nN]",
        CODESET if vm.state::<Locale>().0[LC_CTYPE as usize] == "C" => "ANSI_X3.4-1968",
        CODESET => "UTF-8",
        ERA..=ERA_T_FMT | INT_CURR_SYMBOL..=NEGATIVE_SIGN | THOUSANDS_SEP | GROUPING | YESSTR | NOSTR => "",
        INT_FRAC_DIGITS..=N_SIGN_POSN => return Ok(OrFalse::some(b"\xff")),
        _ => return vm.function_warning(format!("Item '{item}' is not valid")).map(|()| OrFalse::FALSE),
    };
    Ok(OrFalse::some(text.as_bytes()))
}
