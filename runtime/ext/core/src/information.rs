//! `phpinfo` and `phpcredits`: text on the command line, and HTML elsewhere.

use std::fmt::Write;

use howdah_vm::*;

use crate::constants::{PHP_BUILD_DATE, PHP_VERSION};
use crate::extensions::parts;

pub const FUNCTIONS: &[Builtin] = functions![phpinfo, phpcredits];

constants! {
    INFO_GENERAL: i64 = 1;
    INFO_CREDITS: i64 = 2;
    INFO_CONFIGURATION: i64 = 4;
    INFO_MODULES: i64 = 8;
    INFO_ENVIRONMENT: i64 = 16;
    INFO_VARIABLES: i64 = 32;
    INFO_LICENSE: i64 = 64;
    INFO_ALL: i64 = 0xffff_ffff;
    CREDITS_GROUP: i64 = 1;
    CREDITS_GENERAL: i64 = 2;
    CREDITS_SAPI: i64 = 4;
    CREDITS_MODULES: i64 = 8;
    CREDITS_DOCS: i64 = 16;
    CREDITS_FULLPAGE: i64 = 32;
    CREDITS_QA: i64 = 64;
    CREDITS_ALL: i64 = 0xffff_ffff;
}

const RUNTIME: &str = concat!("Howdah ", env!("CARGO_PKG_VERSION"));

struct Page {
    text: String,
    is_html: bool,
}

impl Page {
    fn new(vm: &Vm) -> Self {
        Self { text: String::new(), is_html: vm.request.environment.interface != "cli" }
    }

    fn element(&mut self, tag: &str, text: &str) {
        let escaped = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;");
        _ = write!(self.text, "<{tag}>{escaped}</{tag}>");
    }

    fn line(&mut self, tag: &str, text: &str) {
        if self.is_html {
            self.element(tag, text)
        } else {
            self.text += text
        }
        self.text.push('\n');
    }

    fn heading(&mut self, title: &str) {
        self.text.push('\n');
        self.line("h2", title);
    }

    fn rule(&mut self) {
        self.text += &if self.is_html { "<hr>\n".to_owned() } else { format!("\n\n {}\n\n", "_".repeat(71)) };
    }

    fn table<const WIDTH: usize>(&mut self, rows: impl IntoIterator<Item = [String; WIDTH]>) {
        self.text += if self.is_html { "<table>\n" } else { "\n" };
        for row in rows {
            if self.is_html {
                self.text += "<tr>";
                row.iter().for_each(|cell| self.element("td", cell));
                self.text += "</tr>\n";
            } else {
                self.line("", &row.join(" => "));
            }
        }
        self.text += if self.is_html { "</table>\n" } else { "" };
    }

    fn print(self, vm: &mut Vm) -> Result<()> {
        vm.echo(&Str::from(self.text))
    }
}

fn texts<const WIDTH: usize>(row: [&str; WIDTH]) -> [String; WIDTH] {
    row.map(str::to_owned)
}

/// What a function of another extension says, a list being joined with commas.
fn ask<const COUNT: usize>(vm: &mut Vm, function: &str, arguments: [Value; COUNT]) -> Result<String> {
    let Ok(function) = vm.resolve_callable(&function.into())? else { return Ok("disabled".into()) };
    let answer = vm.call(&function, arguments)?;
    let items = answer.as_array().map_or_else(|| vec![answer.clone()], |list| list.values().cloned().collect());
    Ok(items.iter().map(|item| Ok(item.to_str(vm)?.to_string())).collect::<Result<Vec<_>>>()?.join(", "))
}

fn general(vm: &mut Vm, page: &mut Page) -> Result<()> {
    let interface = vm.request.environment.interface;
    let configured = |name: &[u8]| vm.engine.configured(name).map_or("(none)".into(), |path| show(path).to_string());
    let (loaded, directory, scanned) =
        (configured(b"cfg_file_path"), configured(b"cfg_scan_dir"), configured(b"cfg_scanned_files"));
    page.line("h1", &format!("PHP Version => {PHP_VERSION}"));
    page.table(
        [
            ["System", &ask(vm, "php_uname", [])?],
            ["Build Date", PHP_BUILD_DATE],
            ["Server API", if interface == "cli" { "Command Line Interface" } else { interface }],
            ["Loaded Configuration File", &loaded],
            ["Scan this dir for additional .ini files", &directory],
            ["Additional .ini files parsed", &scanned],
            ["PHP Integer Size", "64 bits"],
            ["Debug Build", "no"],
            ["Thread Safety", "disabled"],
            ["IPv6 Support", "enabled"],
        ]
        .map(texts),
    );
    page.table(
        [
            ["Registered PHP Streams", &ask(vm, "stream_get_wrappers", [])?],
            ["Registered Stream Socket Transports", &ask(vm, "stream_get_transports", [])?],
            ["Registered Stream Filters", &ask(vm, "stream_get_filters", [])?],
        ]
        .map(texts),
    );
    page.text.push('\n');
    Ok(page.line("p", &format!("This program is {RUNTIME}, an implementation of PHP.")))
}

fn extension(vm: &Vm, page: &mut Page, name: &str) {
    page.heading(name);
    let status = if name == "Core" { ["PHP Version", PHP_VERSION] } else { [&format!("{name} support"), "enabled"] };
    page.table([texts(status)]);
    let mut settings: Vec<&IniSetting> = parts(vm, name.as_bytes()).flat_map(|part| part.settings).collect();
    settings.sort_by_cached_key(|setting| setting.name.to_ascii_lowercase());
    let shown = |value: Option<Str>| value.filter(|it| !it.is_empty()).map_or("no value".into(), |it| it.to_string());
    let row = |setting: &IniSetting| [setting.name.into(), shown(vm.ini(setting.name)), shown(vm.initial_ini(setting))];
    if !settings.is_empty() {
        page.table(
            [texts(["Directive", "Local Value", "Master Value"])].into_iter().chain(settings.into_iter().map(row)),
        );
    }
}

/// One extension's section of `phpinfo`.
pub fn print_extension(vm: &mut Vm, name: &str) -> Result<()> {
    let mut page = Page::new(vm);
    extension(vm, &mut page, name);
    page.print(vm)
}

/// In alphabetical order.
pub fn extension_names(vm: &Vm) -> Vec<&'static str> {
    let mut names: Vec<_> = vm.engine.extensions().iter().map(|part| part.name).collect();
    names.sort_by_key(|name| name.to_ascii_lowercase());
    names.dedup();
    names
}

fn variables(vm: &mut Vm, page: &mut Page) -> Result<()> {
    let mut rows = vec![texts(["Variable", "Value"])];
    for name in ["_REQUEST", "_GET", "_POST", "_FILES", "_COOKIE", "_SERVER", "_ENV"] {
        let entries = vm.request.globals.cell(&Str::intern(name.as_bytes())).get_plain().into_array();
        for (key, value) in &entries.unwrap_or_default() {
            rows.push([format!("${name}['{}']", key.to_str()), ask(vm, "print_r", [value.to_plain(), true.into()])?]);
        }
    }
    page.heading("PHP Variables");
    Ok(page.table(rows))
}

fn credits(page: &mut Page) {
    page.line("h1", "PHP Credits");
    page.text.push('\n');
    page.line("p", &format!("{RUNTIME} implements the language that the PHP Group and PHP's contributors have made."));
}

#[php_function(returns = "true")]
pub fn phpinfo(vm: &mut Vm, #[default(INFO_ALL)] flags: i64) -> Result<bool> {
    let mut page = Page::new(vm);
    page.text += if page.is_html { "<!DOCTYPE html>\n<title>phpinfo()</title>\n" } else { "phpinfo()\n" };
    if flags & INFO_GENERAL != 0 {
        general(vm, &mut page)?;
    }
    if flags & INFO_CONFIGURATION != 0 {
        page.rule();
        page.heading("Configuration");
    }
    if flags & INFO_MODULES != 0 {
        extension_names(vm).into_iter().for_each(|name| extension(vm, &mut page, name));
    } else if flags & INFO_CONFIGURATION != 0 {
        extension(vm, &mut page, "Core");
    }
    if flags & INFO_ENVIRONMENT != 0 {
        page.heading("Environment");
        let rows =
            vm.request.environment.variables.iter().map(|(name, value)| [name, value].map(|it| show(it).to_string()));
        page.table([texts(["Variable", "Value"])].into_iter().chain(rows));
    }
    if flags & INFO_VARIABLES != 0 {
        variables(vm, &mut page)?;
    }
    if flags & INFO_CREDITS != 0 {
        page.rule();
        credits(&mut page);
    }
    if flags & INFO_LICENSE != 0 {
        page.heading("PHP License");
        page.line(
            "p",
            &format!("{RUNTIME} holds none of PHP's code. Its own license is {}.", env!("CARGO_PKG_LICENSE")),
        );
    }
    page.print(vm).map(|()| true)
}

#[php_function(returns = "true")]
fn phpcredits(vm: &mut Vm, #[default(CREDITS_ALL)] _flags: i64) -> Result<bool> {
    let mut page = Page::new(vm);
    credits(&mut page);
    page.print(vm).map(|()| true)
}
