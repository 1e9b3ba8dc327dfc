//! Replacing matches.

use std::ops::Range;

use howdah_vm::*;

use crate::engine::Engine;
use crate::groups::Presenter;
use crate::template::Template;

pub const FUNCTIONS: &[Builtin] =
    functions![preg_replace, preg_filter, preg_replace_callback, preg_replace_callback_array];

#[php_function(returns = "array|string|null")]
fn preg_replace(
    vm: &mut Vm,
    #[ty("array|string")] pattern: &Value,
    #[ty("array|string")] replacement: &Value,
    #[ty("array|string")] subject: &Value,
    #[default(-1)] limit: i64,
    #[default(null)] count: Option<&Ref>,
) -> Result<Value> {
    Job::with_templates(pattern, replacement, limit)?.run_and_count(vm, subject, count)
}

#[php_function(returns = "array|string|null")]
fn preg_filter(
    vm: &mut Vm,
    #[ty("array|string")] pattern: &Value,
    #[ty("array|string")] replacement: &Value,
    #[ty("array|string")] subject: &Value,
    #[default(-1)] limit: i64,
    #[default(null)] count: Option<&Ref>,
) -> Result<Value> {
    Job { drops_unmatched: true, ..Job::with_templates(pattern, replacement, limit)? }.run_and_count(vm, subject, count)
}

#[php_function(returns = "array|string|null")]
fn preg_replace_callback(
    vm: &mut Vm,
    #[ty("array|string")] pattern: &Value,
    callback: Callable,
    #[ty("array|string")] subject: &Value,
    #[default(-1)] limit: i64,
    #[default(null)] count: Option<&Ref>,
    #[default(0)] flags: i64,
) -> Result<Value> {
    Job::new(pattern, Replacer::Callback { callback: &callback, flags }, limit).run_and_count(vm, subject, count)
}

#[php_function(returns = "array|string|null")]
fn preg_replace_callback_array(
    vm: &mut Vm,
    pattern: &Array,
    #[ty("array|string")] mut subject: Value,
    #[default(-1)] limit: i64,
    #[default(null)] count: Option<&Ref>,
    #[default(0)] flags: i64,
) -> Result<Value> {
    let mut total = 0;
    for (key, callback) in pattern {
        let source = key.as_str().ok_or_else(|| argument_type_error(1, "must contain only string patterns as keys"))?;
        let callback = vm.resolve_callable(&callback.plain())?;
        let callback = callback.map_err(|_| argument_type_error(1, "must contain only valid callbacks"))?;
        let source = Value::from(source);
        let mut job = Job::new(&source, Replacer::Callback { callback: &callback, flags }, limit);
        subject = job.run(vm, &subject)?;
        if subject.is_null() {
            return Ok(subject);
        }
        total += job.count;
    }
    count.map_or(Ok(()), |count| vm.assign(count, total))?;
    Ok(subject)
}

#[derive(Clone, Copy)]
enum Replacer<'a> {
    /// One for all patterns, or an array with one for each.
    Templates(&'a Value),
    Callback {
        callback: &'a Callable,
        flags: i64,
    },
}

struct Job<'a> {
    patterns: &'a Value,
    replacer: Replacer<'a>,
    /// For each pattern in each subject.
    limit: usize,
    drops_unmatched: bool,
    count: usize,
}

impl<'a> Job<'a> {
    fn new(patterns: &'a Value, replacer: Replacer<'a>, limit: i64) -> Self {
        Self { patterns, replacer, limit: limit as usize, drops_unmatched: false, count: 0 }
    }

    fn with_templates(patterns: &'a Value, templates: &'a Value, limit: i64) -> Result<Self> {
        if templates.as_array().is_some() && patterns.as_array().is_none() {
            let complaint = "must be of type array when argument #2 ($replacement) is an array, string given";
            return Err(argument_type_error(1, complaint));
        }
        Ok(Self::new(patterns, Replacer::Templates(templates), limit))
    }

    fn run_and_count(mut self, vm: &mut Vm, subject: &Value, count: Option<&Ref>) -> Result<Value> {
        let result = self.run(vm, subject)?;
        count.map_or(Ok(()), |count| vm.assign(count, self.count))?;
        Ok(result)
    }

    fn run(&mut self, vm: &mut Vm, subject: &Value) -> Result<Value> {
        let Some(subjects) = subject.as_array() else { return Ok(self.apply_patterns(vm, subject)?.into()) };
        let mut results = Array::new();
        for (key, subject) in subjects {
            if let Some(result) = self.apply_patterns(vm, subject)? {
                results.insert(key, result);
            }
        }
        Ok(results.into())
    }

    fn apply_patterns(&mut self, vm: &mut Vm, subject: &Value) -> Result<Option<Str>> {
        let mut subject = subject.to_str(vm)?;
        let earlier_count = self.count;
        let mut templates = match self.replacer {
            Replacer::Templates(templates) => templates.as_array().map(Array::values),
            Replacer::Callback { .. } => None,
        };
        let lone_pattern = self.patterns.as_array().is_none().then_some(self.patterns);
        for source in lone_pattern.into_iter().chain(self.patterns.as_array().into_iter().flat_map(Array::values)) {
            let source = source.to_str(vm)?;
            let replaced = match self.replacer {
                Replacer::Callback { callback, flags } => {
                    self.substitute_results(vm, &source, &subject, callback, flags)
                }
                Replacer::Templates(lone_template) => {
                    let template = templates.as_mut().map_or(Some(lone_template), Iterator::next);
                    let template = template.map_or_else(|| Ok(Str::empty()), |template| template.to_str(vm))?;
                    self.substitute_template(vm, &source, &subject, &template)
                }
            };
            let Some(replaced) = replaced? else { return Ok(None) };
            subject = replaced;
        }
        Ok((self.count > earlier_count || !self.drops_unmatched).then_some(subject))
    }

    fn substitute_template(
        &mut self,
        vm: &mut Vm,
        source: &Str,
        subject: &Str,
        template: &[u8],
    ) -> Result<Option<Str>> {
        let Some(pattern) = Engine::pattern(vm, source)? else { return Ok(None) };
        let engine = Engine::of(vm);
        let checked = engine.check(&pattern, subject);
        let mut search = checked.search(&pattern, 0);
        let (mut output, mut parsed) = (Output::new(subject), None);
        for _ in 0..self.limit {
            let Ok(found) = engine.next(&mut search) else { return Ok(None) };
            let Some(captures) = found else { break };
            self.count += 1;
            let template = parsed.get_or_insert_with(|| Template::parse(template));
            template.expand(subject, captures, output.skip(captures.whole())?)?;
        }
        Ok(Some(output.finish()))
    }

    fn substitute_results(
        &mut self,
        vm: &mut Vm,
        source: &Str,
        subject: &Str,
        callback: &Callable,
        flags: i64,
    ) -> Result<Option<Str>> {
        let Some(pattern) = Engine::pattern(vm, source)? else { return Ok(None) };
        let checked = Engine::of(vm).check(&pattern, subject);
        let mut search = checked.search(&pattern, 0);
        let presenter = Presenter { pattern: &pattern, subject, flags };
        let mut output = Output::new(subject);
        for _ in 0..self.limit {
            let Ok(found) = Engine::of(vm).next(&mut search) else { return Ok(None) };
            let Some(captures) = found else { break };
            self.count += 1;
            let (matched, groups) = (captures.whole(), presenter.groups(captures));
            let replacement = vm.call(callback, [groups.into()])?.to_str(vm)?;
            output.skip(matched)?.push(&replacement);
        }
        Ok(Some(output.finish()))
    }
}

/// A copy of the subject that starts only once something is replaced.
struct Output<'a> {
    subject: &'a Str,
    text: Option<Str>,
    copied: usize,
}

impl<'a> Output<'a> {
    fn new(subject: &'a Str) -> Self {
        Self { subject, text: None, copied: 0 }
    }

    /// Copies what precedes a match, and gives the text to append its replacement to.
    #[inline]
    fn skip(&mut self, matched: Range<usize>) -> Result<&mut Str> {
        heap().allocator.check_limit()?;
        let text = self.text.get_or_insert_with(|| Str::with_capacity(self.subject.len()));
        text.push(&self.subject[self.copied..matched.start]);
        self.copied = matched.end;
        Ok(text)
    }

    fn finish(self) -> Str {
        let Some(mut text) = self.text else { return self.subject.clone() };
        text.push(&self.subject[self.copied..]);
        text
    }
}
