//! The output handler that adds variables to links and forms.

use howdah_text::html::links::Rewriter;
use howdah_text::url::{self, Style};
use howdah_vm::*;

pub const FUNCTIONS: &[Builtin] = functions![output_add_rewrite_var, output_reset_rewrite_vars];

pub const SETTINGS: &[IniSetting] =
    &[IniSetting::new("url_rewriter.tags", "form="), IniSetting::new("url_rewriter.hosts", "")];

const HANDLER_NAME: &str = "URL-Rewriter";

#[derive(Default)]
struct Rewriting {
    variables: Vec<[Str; 2]>,
    /// The start of a tag whose end has not been printed yet.
    held_back: Vec<u8>,
}

fn escape_html(text: &[u8]) -> String {
    let text = show(text).to_string().replace('&', "&amp;");
    text.replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;").replace('\'', "&#039;")
}

fn items(list: &[u8]) -> impl Iterator<Item = &[u8]> {
    list.split(|&byte| byte == b',').filter(|item| !item.is_empty())
}

fn own_host(vm: &Vm) -> Option<Str> {
    let host = vm.request.input.get("_SERVER")?.as_array()?.get("HTTP_HOST")?.as_str()?;
    host.split(|&byte| byte == b':').next().map(Str::new)
}

#[php_function]
fn rewrite_output(vm: &mut Vm, output: &[u8], phase: i64) -> Vec<u8> {
    let [tags, hosts, separator] = ["url_rewriter.tags", "url_rewriter.hosts", "arg_separator.output"]
        .map(|name| vm.ini(name).unwrap_or_default());
    let hosts = if hosts.is_empty() { own_host(vm).unwrap_or_default() } else { hosts };
    let Rewriting { variables, held_back } = vm.state();
    let page = [&std::mem::take(held_back), output].concat();
    let encode = |text: &Str| url::encode(text, Style::Raw).unwrap_or_else(|| text.to_vec());
    let pairs: Vec<Vec<u8>> = variables.iter().map(|pair| pair.each_ref().map(encode).join(&b'=')).collect();
    let field = |[name, value]: &[Str; 2]| {
        format!(r#"<input type="hidden" name="{}" value="{}" />"#, escape_html(name), escape_html(value))
    };
    let tags = items(&tags).filter(|_| !pairs.is_empty()).filter_map(|item| {
        let mut parts = item.splitn(2, |&byte| byte == b'=');
        parts.next().zip(parts.next())
    });
    let rewriter = Rewriter {
        tags: tags.collect(),
        hosts: items(&hosts).collect(),
        separator: &separator,
        query: pairs.join(separator.as_bytes()),
        fields: Str::from(variables.iter().map(field).collect::<String>()).to_vec(),
    };
    let mut out = Vec::with_capacity(page.len());
    let unfinished = rewriter.rewrite(&page, &mut out);
    (if phase & !OutputPhase::START.bits() == 0 { held_back } else { &mut out }).extend(unfinished);
    out
}

#[php_function]
fn output_add_rewrite_var(vm: &mut Vm, name: Str, value: Str) -> Result<bool> {
    if !vm.request.output.buffers.iter().any(|buffer| buffer.name() == HANDLER_NAME) {
        const HANDLER: &Builtin = &rewrite_output::BUILTIN.alias(HANDLER_NAME);
        let handler = (HANDLER_NAME.into(), Callable::new(vm.unlisted_function(HANDLER), Value::NULL));
        vm.start_output_buffer(OutputBuffer::new(Some(handler), 0, BufferFlags::STANDARD))?;
    }
    vm.state::<Rewriting>().variables.push([name, value]);
    Ok(true)
}

#[php_function]
fn output_reset_rewrite_vars(vm: &mut Vm) -> bool {
    vm.state::<Rewriting>().variables.clear();
    true
}
