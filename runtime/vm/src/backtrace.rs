//! Backtraces, as arrays and as text.

use std::fmt::Write;

use howdah_bytecode::{FunctionKind, Parameter};
use smallvec::SmallVec;

use crate::operators::float_text;
use crate::{Array, Frame, KeyRef, Result, Str, Value, View, Vm, attribute, name, show};

#[derive(Clone, Copy, Default)]
pub struct TraceOptions {
    pub with_objects: bool,
    pub with_arguments: bool,
    /// How many of the innermost frames to leave out.
    pub skip: usize,
    pub limit: Option<usize>,
}

#[derive(Clone, Copy)]
enum Callee {
    Frame(Frame),
    /// Something that is under way without a frame to show for it.
    Construct(&'static str),
}

impl Vm {
    pub(crate) fn exception_trace_options(&self) -> TraceOptions {
        TraceOptions { with_arguments: !self.request.settings.exceptions_ignore_arguments, ..TraceOptions::default() }
    }

    /// One entry for each call that is under way, innermost first. It takes time only for those that it lists.
    pub fn backtrace(&mut self, options: TraceOptions) -> Array {
        self.backtrace_from(self.frame, options)
    }

    fn backtrace_from(&mut self, top: Frame, options: TraceOptions) -> Array {
        let mut own = top.chain().skip(options.skip).filter(|frame| !frame.is_transparent());
        let mut waiting = Vec::new();
        let next = || waiting.pop().or_else(|| own.next().inspect(|&frame| self.add_delegators(frame, &mut waiting)));
        let mut frames = std::iter::from_fn(next).peekable();
        let mut calls = SmallVec::<[_; 16]>::new();
        while let (Some(frame), Some(&caller)) = (frames.next(), frames.peek()) {
            if options.limit.is_some_and(|limit| calls.len() >= limit) {
                break;
            }
            if frame.function().kind() == FunctionKind::Initializer {
                let place = |frame: Frame| (frame.function().file(), frame.line());
                let user =
                    caller.chain().find(|it| !it.is_builtin() && it.function().kind() != FunctionKind::Initializer);
                let elsewhere =
                    user.filter(|&user| frame == top && !caller.is_builtin() && place(user) != place(frame));
                calls.extend(elsewhere.map(|user| (Callee::Construct("[constant expression]"), user)));
            } else if frame.function() != self.worker.nothing && (!frame.is_script() || !caller.is_builtin()) {
                calls.push((Callee::Frame(frame), caller));
                // An error handler or a stream wrapper, at work for an `include`.
                let keyword = self.include_keyword(caller).filter(|&keyword| !frame.is_script() && keyword != "eval");
                calls.extend(keyword.map(|keyword| (Callee::Construct(keyword), caller)));
            }
        }
        let mut trace = Array::with_capacity(calls.len());
        for (frame, caller) in calls.into_iter().take(options.limit.unwrap_or(usize::MAX)) {
            let entry = self.describe_call(frame, caller, options, trace.is_empty());
            trace.push(entry);
        }
        trace
    }

    /// One entry for a generator, after one for each that it is waiting for. The running frame is a builtin's.
    pub fn generator_trace(&mut self, generator: &crate::Object, options: TraceOptions) -> Array {
        let frames = generator.delegation_frames();
        let callers = frames.iter().skip(1).copied().chain([self.frame]);
        frames
            .iter()
            .zip(callers)
            .map(|(&frame, caller)| self.describe_call(Callee::Frame(frame), caller, options, false))
            .collect()
    }

    /// The calls that are under way in a fiber, whether it is running or not.
    pub fn fiber_trace(&mut self, fiber: &crate::Object, options: TraceOptions) -> Array {
        let Some(top) = self.top_frame_of_fiber(fiber) else { return Array::new() };
        let depth = top.chain().position(|frame| frame.function() == self.worker.nothing).unwrap_or(0);
        self.backtrace_from(top, TraceOptions { limit: Some(depth), ..options })
    }
    fn describe_call(&mut self, callee: Callee, caller: Frame, options: TraceOptions, is_first: bool) -> Array {
        if let Callee::Frame(frame) = callee
            && options.with_arguments
            && !options.with_objects
            && !caller.is_builtin()
            && !frame.is_script()
        {
            return self.describe_usual_call(frame, caller);
        }
        let mut entry = Array::map_with_capacity(7);
        let mut put = |key: &Str, value: Value| entry.insert_new(key, value);
        if !caller.is_builtin() {
            put(name!("file"), caller.function().file().into());
            put(name!("line"), caller.line().into());
        }
        let (frame, function) = match callee {
            Callee::Frame(frame) => (frame, frame.function()),
            Callee::Construct(name) => {
                put(name!("function"), name.into());
                return entry;
            }
        };
        if frame.is_script() {
            let keyword = self.include_keyword(caller).unwrap_or("unknown");
            if keyword != "eval" && !is_first {
                put(name!("args"), Array::from_iter([function.file()]).into());
            }
            put(name!("function"), keyword.into());
            return entry;
        }
        put(name!("function"), (&function.name).into());
        let this = frame.this();
        if let Some(class) = function.scope.or(this.as_ref().map(|this| this.class())) {
            put(name!("class"), (&class.name).into());
            let arrow = if this.is_some() { name!("->") } else { name!("::") };
            if let Some(this) = this.filter(|_| options.with_objects) {
                put(name!("object"), this.into());
            }
            put(name!("type"), arrow.into());
        }
        if options.with_arguments {
            put(name!("args"), self.traced_arguments(frame).into());
        }
        entry
    }

    /// Nearly every entry of an exception's trace has one of two sets of keys, and copying those beats hashing them.
    fn describe_usual_call(&mut self, frame: Frame, caller: Frame) -> Array {
        struct Shapes([Array; 2]);

        impl Default for Shapes {
            fn default() -> Self {
                let shape =
                    |keys: &[&str]| Array::from_entries(keys.iter().map(|key| (Str::intern(key.as_bytes()), ())));
                Self([
                    shape(&["file", "line", "function", "args"]),
                    shape(&["file", "line", "function", "class", "type", "args"]),
                ])
            }
        }

        let (function, has_this) = (frame.function(), frame.context().tag() == crate::Tag::Object);
        let class = function.scope.or(frame.called_class().filter(|_| has_this));
        let (arguments, arrow) =
            (self.traced_arguments(frame).into(), if has_this { name!("->") } else { name!("::") });
        let (file, line, name) = (caller.function().file().into(), caller.line().into(), (&function.name).into());
        let Shapes([of_function, of_method]) = self.worker.state();
        match class {
            Some(class) => of_method.with_values([file, line, name, (&class.name).into(), arrow.into(), arguments]),
            None => of_function.with_values([file, line, name, arguments]),
        }
    }

    fn traced_arguments(&mut self, frame: Frame) -> Array {
        let function = frame.function();
        let was_skipped = |position| function.is_builtin() && frame.slot(position).tag() == crate::Tag::Undefined;
        if frame.extras().is_none()
            && !(0..frame.argument_count().min(function.prototype.parameters.len())).any(was_skipped)
            && function.prototype.parameters.iter().all(|parameter| parameter.attributes.is_empty())
        {
            return Array::from_fn(frame.argument_count(), |position| frame.slot(position).get_plain());
        }
        let mut conceal = |position: usize, value: Value| match function.parameter(position) {
            // A builtin fills in for itself the defaults that named arguments skip.
            Some(Parameter { default_source: Some(source), .. }) if was_skipped(position) => {
                self.evaluate_default(source, function.scope).unwrap_or(value)
            }
            Some(parameter) if attribute::find(&parameter.attributes, "SensitiveParameter").is_some() => {
                let wrapper = self.class("SensitiveParameterValue").and_then(|class| self.instantiate(class));
                wrapper.inspect(|wrapper| wrapper.put(name!("value"), value)).ok().into()
            }
            _ => value,
        };
        let mut arguments: Array =
            frame.arguments().enumerate().map(|(position, value)| conceal(position, value)).collect();
        for (key, value) in frame.extras().and_then(|extras| extras.named.as_ref()).into_iter().flatten() {
            arguments.insert(key, conceal(usize::MAX, value.to_plain()));
        }
        arguments
    }

    /// As `getTraceAsString()` gives it. The array may be any that a script has put in an exception.
    pub fn format_trace(&mut self, trace: &Array, with_main: bool) -> Result<Str> {
        let (mut text, mut number) = (Str::empty(), 0);
        for (index, entry) in trace {
            match entry.plain().as_array() {
                Some(entry) => _ = writeln!(text, "#{number} {}", self.format_trace_entry(entry)?),
                None => {
                    self.warning(format!("Expected array for frame {index}"))?;
                    continue;
                }
            }
            number += 1;
        }
        if with_main {
            _ = write!(text, "#{number} {{main}}");
        }
        Ok(text)
    }

    fn format_trace_entry(&mut self, entry: &Array) -> Result<String> {
        let field = |key: &str| entry.get(key).map(Value::to_plain);
        let mut text = match (field("file").map(Value::into_str), field("line").map(|line| line.as_int())) {
            (None, _) => "[internal function]: ".to_owned(),
            (Some(None), _) => self.warning("File name is not a string").map(|()| "[unknown file]: ".to_owned())?,
            (Some(Some(file)), Some(None)) => self.warning("Line is not an int").map(|()| format!("{file}(0): "))?,
            (Some(Some(file)), line) => format!("{file}({}): ", line.flatten().unwrap_or(0)),
        };
        for key in ["class", "type", "function"] {
            text += &match field(key).map(Value::into_str) {
                Some(Some(part)) => show(crate::text::until_nul(&part)).to_string(),
                Some(None) => {
                    self.warning(format!("Value for {key} is not a string")).map(|()| "[unknown]".to_owned())?
                }
                None => continue,
            };
        }
        let arguments = match field("args").map(Value::into_array) {
            Some(None) => self.warning("args element is not an array").map(|()| Array::new())?,
            arguments => arguments.flatten().unwrap_or_default(),
        };
        let label = |key: KeyRef<'_>| key.as_str().map(|name| format!("{name}: ")).unwrap_or_default();
        let arguments: Vec<String> =
            arguments.iter().map(|(key, value)| label(key) + &self.abbreviate(value)).collect();
        Ok(format!("{text}({})", arguments.join(", ")))
    }

    /// A value in a few characters, as traces and `UnhandledMatchError` show it.
    pub fn abbreviate(&self, value: &Value) -> String {
        match value.plain().view() {
            View::Null | View::Reference(_) => "NULL".to_owned(),
            View::Bool(flag) => flag.to_string(),
            View::Int(integer) => integer.to_string(),
            View::Float(float) => {
                let text = float_text(float, self.request.settings.precision);
                format!("{text}{}", if float.is_finite() && !text.contains(&b'.') { ".0" } else { "" })
            }
            View::String(text) => {
                let shown = &text[..text.len().min(self.ini_int("zend.exception_string_param_max_len") as usize)];
                format!("'{}{}'", escape_text(shown), if shown.len() < text.len() { "..." } else { "" })
            }
            View::Array(_) => "Array".to_owned(),
            View::Object(object) => match object.case_name() {
                Some(case) => format!("{}::{case}", object.class()),
                None => format!("Object({})", object.class()),
            },
            View::Resource(resource) => format!("Resource id #{}", resource.id()),
        }
    }
}

/// With all but printable ASCII escaped.
pub fn escape_text(text: &[u8]) -> String {
    text.iter().copied().map(escape).collect()
}

fn escape(byte: u8) -> String {
    match byte {
        b'\n' | b'\r' | b'\t' | b'\\' => byte.escape_ascii().to_string(),
        0x0b => "\\v".to_owned(),
        0x0c => "\\f".to_owned(),
        0x1b => "\\e".to_owned(),
        b' '..=b'~' => char::from(byte).to_string(),
        _ => format!("\\x{byte:02X}"),
    }
}
