//! `mb_ereg_search` and its relatives, which step through a subject that the request remembers.

use howdah_vm::*;

use super::pattern::{Match, Pattern};
use super::{chosen_options, current_encoding};

pub const FUNCTIONS: &[Builtin] = functions![
    mb_ereg_search_init,
    mb_ereg_search,
    mb_ereg_search_pos,
    mb_ereg_search_regs,
    mb_ereg_search_getregs,
    mb_ereg_search_getpos,
    mb_ereg_search_setpos,
];

#[derive(Default)]
struct Scan {
    subject: Option<Str>,
    pattern: Option<Pattern>,
    position: usize,
    latest: Option<Match>,
}

impl Scan {
    fn of(vm: &mut Vm) -> &mut Self {
        vm.state()
    }

    /// Says whether there is no new pattern or a sound one.
    fn choose_pattern(vm: &mut Vm, source: Option<&Str>, options: Option<&[u8]>) -> Result<bool> {
        let options = chosen_options(vm, options)?;
        let Some(source) = source else { return Ok(true) };
        Self::of(vm).pattern = Pattern::compile(vm, source, options)?;
        Ok(Self::of(vm).pattern.is_some())
    }

    fn advance<'a>(vm: &'a mut Vm, source: Option<&Str>, options: Option<&[u8]>) -> Result<Option<&'a Match>> {
        Self::of(vm).latest = None;
        if !Self::choose_pattern(vm, source, options)? {
            return Ok(None);
        }
        let Self { subject, pattern, position, .. } = Self::of(vm);
        let pattern = pattern.clone().ok_or_else(|| error("No pattern was provided"))?;
        let (subject, position) = (subject.clone().ok_or_else(|| error("No string was provided"))?, *position);
        // The encoding may have changed since the subject was checked.
        let is_searchable = subject.get(position..).is_some_and(|rest| pattern.encoding.encoding.is_valid(rest));
        let found = match if is_searchable { pattern.search(vm, &subject, position) } else { Ok(None) } {
            Ok(found) => found,
            Err(reason) => {
                return vm
                    .function_warning(format!("mbregex search failure in mbregex_search(): {reason}"))
                    .map(|()| None);
            }
        };
        let scan = Self::of(vm);
        scan.position = found.as_ref().map_or(subject.len(), |found| found.whole().end);
        scan.latest = found;
        Ok(scan.latest.as_ref())
    }
}

#[php_function]
fn mb_ereg_search_init(
    vm: &mut Vm,
    string: &Str,
    #[default(null)] pattern: Option<&Str>,
    #[default(null)] options: Option<&[u8]>,
) -> Result<bool> {
    if pattern.is_some_and(|pattern| pattern.is_empty()) {
        return Err(argument_error(2, "must not be empty"));
    }
    if !Scan::choose_pattern(vm, pattern, options)? {
        return Ok(false);
    }
    let is_valid = current_encoding(vm).encoding.is_valid(string);
    let scan = Scan::of(vm);
    (scan.subject, scan.position, scan.latest) = (Some(string.clone()), if is_valid { 0 } else { string.len() }, None);
    Ok(is_valid)
}

#[php_function]
fn mb_ereg_search(
    vm: &mut Vm,
    #[default(null)] pattern: Option<&Str>,
    #[default(null)] options: Option<&[u8]>,
) -> Result<bool> {
    Ok(Scan::advance(vm, pattern, options)?.is_some())
}

#[php_function]
fn mb_ereg_search_pos(
    vm: &mut Vm,
    #[default(null)] pattern: Option<&Str>,
    #[default(null)] options: Option<&[u8]>,
) -> Result<OrFalse<Array>> {
    Ok(Scan::advance(vm, pattern, options)?
        .map(|found| Array::from_iter([found.whole().start, found.whole().len()]))
        .into())
}

#[php_function]
fn mb_ereg_search_regs(
    vm: &mut Vm,
    #[default(null)] pattern: Option<&Str>,
    #[default(null)] options: Option<&[u8]>,
) -> Result<OrFalse<Array>> {
    Scan::advance(vm, pattern, options)?;
    Ok(mb_ereg_search_getregs(vm))
}

#[php_function]
fn mb_ereg_search_getregs(vm: &mut Vm) -> OrFalse<Array> {
    Scan::of(vm).latest.as_ref().map(|found| found.to_array(|text| text)).into()
}

#[php_function]
fn mb_ereg_search_getpos(vm: &mut Vm) -> usize {
    Scan::of(vm).position
}

#[php_function]
fn mb_ereg_search_setpos(vm: &mut Vm, offset: i64) -> Result<bool> {
    let scan = Scan::of(vm);
    let length = scan.subject.as_ref().map(|subject| subject.len() as i64);
    let position = if offset < 0 { offset + length.unwrap_or(0) } else { offset };
    if position < 0 || length.is_some_and(|length| position > length) {
        return Err(argument_error(1, "is out of range"));
    }
    scan.position = position as usize;
    Ok(true)
}
