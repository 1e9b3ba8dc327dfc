//! One line of text for each instruction.

use super::operand::{Context, Name, Show, joined};
use crate::{ArgumentKind, CallId, Comparison, ConstantId, Instruction, Operand, ReadMode, ResultUse, SwitchId, Temp};

fn symbol(comparison: Comparison) -> &'static str {
    match comparison {
        Comparison::Equal => "==",
        Comparison::NotEqual => "!=",
        Comparison::Identical => "===",
        Comparison::NotIdentical => "!==",
        Comparison::Less => "<",
        Comparison::LessOrEqual => "<=",
    }
}

fn flag(is_set: bool, text: &str) -> &str {
    if is_set { text } else { "" }
}

fn lower_case(variant: impl std::fmt::Debug) -> String {
    format!("{variant:?}").to_lowercase()
}

impl Show for Instruction {
    fn show(&self, context: Context<'_>) -> String {
        use Instruction::*;
        macro_rules! line {
            ($format:literal $(, $part:expr)*) => { format!($format $(, $part.show(context))*) };
        }
        let name_of = |name: ConstantId| Name(Operand::Constant(name));
        let either = |name, fallback: Option<_>| match fallback {
            Some(fallback) => line!("{} or {}", name_of(name), name_of(fallback)),
            None => line!("{}", name_of(name)),
        };
        let keyed = |key: Option<Operand>| key.map_or(String::new(), |key| line!("{} => ", key));
        let quietly = |quiet| flag(quiet, " quietly");
        let presence = |empty| if empty { "empty" } else { "isset" };
        let unless = |when| if when { "if" } else { "unless" };
        match *self {
            Copy { dst, src } => line!("{} = {}", dst, src),
            Free { temp } => line!("free {}", temp),
            Binary { op, dst, left, right } => line!("{} = {} {} {}", dst, left, op.symbol(), right),
            Compare { op, dst, left, right } => line!("{} = {} {} {}", dst, left, symbol(op), right),
            Not { dst, src } => line!("{} = !{}", dst, src),
            BitNot { dst, src } => line!("{} = ~{}", dst, src),
            Cast { to, nullable, dst, src } => line!("{} = ({}{}) {}", dst, flag(nullable, "?"), lower_case(to), src),
            TestType { dst, src, types } => line!("{} = {} is {}", dst, src, types),
            InstanceOf { dst, src, class } => line!("{} = {} instanceof {}", dst, src, class),
            Join { dst, parts } => line!("{} = join {}", dst, parts),
            Clone { dst, src } => line!("{} = clone {}", dst, src),
            NewClosure { dst, function } => line!("{} = {}", dst, function),

            NewList { dst, items } => line!("{} = list {}", dst, items),
            NewRecord { dst, shape, items } => line!("{} = record {} of {}", dst, shape, items),
            NewArray { dst, capacity } => line!("{} = array of {capacity}", dst),
            ArrayAdd { array, key, value } => line!("add {}{} to {}", keyed(key), value, array),
            ArraySpread { array, src } => line!("add ...{} to {}", src, array),

            GetElement { dst, container, key, mode } => {
                let suffix = flag(mode == ReadMode::Destructure, " destructuring");
                line!("{} = {}[{}]{}{suffix}", dst, container, key, quietly(mode == ReadMode::Quiet))
            }
            GetProperty { dst, object, name, quiet } => line!("{} = {}->{}{}", dst, object, Name(name), quietly(quiet)),
            GetStatic { dst, class, name, quiet } => line!("{} = {}::${}{}", dst, class, Name(name), quietly(quiet)),
            GetVariable { dst, name, global: true, quiet } => line!("{} = $GLOBALS[{}]{}", dst, name, quietly(quiet)),
            GetVariable { dst, name, quiet, .. } => line!("{} = ${{{}}}{}", dst, name, quietly(quiet)),
            GetGlobals { dst } => line!("{} = $GLOBALS", dst),
            GetConstant { dst, name, fallback } => line!("{} = constant {}", dst, either(name, fallback)),
            GetClassConstant { dst, class, name } => line!("{} = {}::{}", dst, class, Name(name)),
            GetClassName { dst, class } => line!("{} = {}::class", dst, class),
            GetScopeName { dst } => line!("{} = __CLASS__", dst),
            IssetElement { dst, container, key, empty } => {
                line!("{} = {} {}[{}]", dst, presence(empty), container, key)
            }
            IssetProperty { dst, object, name, empty } => {
                line!("{} = {} {}->{}", dst, presence(empty), object, Name(name))
            }
            RequireThis => line!("require $this"),

            Assign { dst, place, value } => line!("{} = assign {} = {}", dst, place, value),
            Update { op, dst, place, value } => line!("{} = update {} {}= {}", dst, place, op.symbol(), value),
            Increment { dst, place, decrement, postfix } => {
                let operator = if decrement { "--" } else { "++" };
                line!("{} = {}{}{}", dst, flag(!postfix, operator), place, flag(postfix, operator))
            }
            MakeReference { dst, place } => line!("{} = &{}", dst, place),
            AssignReference { dst, place, reference } => line!("{} = bind {} =& {}", dst, place, reference),
            Unset { place } => line!("unset {}", place),
            BindStaticVariable { local, ready, .. } => line!("if static {} is ready -> {}", local, ready),
            InitStaticVariable { local, value, .. } => line!("static {} = {}", local, value),

            Jump { target } => line!("jump -> {}", target),
            Loop { head } => line!("loop -> {}", head),
            JumpIf { condition, when, target } => line!("{} {} -> {}", unless(when), condition, target),
            JumpIfCompare { op, left, right, when, target } => {
                line!("{} {} {} {} -> {}", unless(when), left, symbol(op), right, target)
            }
            JumpIfType { src, types, target } => line!("if {} is {} -> {}", src, types, target),
            JumpIfNull { src, target } => line!("nullsafe {} -> {}", src, target),
            ShortCircuit { dst, value } => line!("{} = short-circuit {}", dst, value),
            JumpIfNotNull { temp, target } => line!("coalesce {} -> {}", temp, target),
            Switch { subject, table } => line!("switch {}: {}", subject, table),
            MatchError { subject } => line!("unhandled match {}", subject),
            JumpIfAssertionsOff { target } => line!("unless assertions -> {}", target),
            Throw { exception } => line!("throw {}", exception),
            Resume { pending } => line!("resume {}", pending),

            IterStart { iterator, source, by_reference } => {
                line!("{} = iterate {}{}", iterator, flag(by_reference, "&"), source)
            }
            IterNext { iterator, value, key, by_reference, done } => {
                line!("{} => {}{} = next {} else -> {}", key, flag(by_reference, "&"), value, iterator, done)
            }
            IterEnd { iterator } => line!("end iteration {}", iterator),

            InitFunction { call, name, fallback } => line!("{} = prepare {}", call, either(name, fallback)),
            InitMethod { call, object, name } => line!("{} = prepare {}->{}", call, object, Name(name)),
            InitStatic { call, class, name } => line!("{} = prepare {}::{}", call, class, Name(name)),
            InitDynamic { call, callee } => line!("{} = prepare {}", call, callee),
            InitParentHook { call, name, hook } => {
                line!("{} = prepare parent::${}::{}", call, name_of(name), lower_case(hook))
            }
            New { object, call, class } => line!("{}, {} = new {}", object, call, class),
            PassLocal { dst, local, call, parameter } => line!("{} = pass {} as {} of {}", dst, local, parameter, call),
            PassPlace { dst, place, call, parameter, done } => {
                line!("if {} of {} is a reference: {} = &{} -> {}", parameter, call, dst, place, done)
            }
            Call { dst, call, site } => line!("{} = {}", dst, describe_call(context, call, site)),
            MakeCallable { dst, call } => line!("{} = closure of {}", dst, call),

            Receive { parameter } => line!("receive {}", parameter),
            JumpIfPassed { parameter, target } => line!("if {} is passed -> {}", parameter, target),
            CreateGenerator => line!("create generator"),
            Yield { dst, key, value } => line!("{} = yield {}{}", dst, keyed(key), value),
            YieldFrom { dst, source } => line!("{} = yield from {}", dst, source),
            CheckReturn { temp } => line!("check return {}", temp),
            Return { value, check } => line!("return {}{}", value, flag(check, " checked")),
            ReturnNothing => line!("return"),

            DeclareFunction { function } => line!("declare function {}", function),
            DeclareClass { class } => line!("declare class {}", class),
            DeclareConstant { name, value, .. } => line!("declare constant {} = {}", name_of(name), value),

            Echo { src } => line!("echo {}", src),
            Include { dst, kind, src } => line!("{} = {} {}", dst, lower_case(kind), src),
            BeginSilence { saved } => line!("{} = begin silence", saved),
            EndSilence { saved } => line!("end silence {}", saved),
            Tick { every } => line!("tick every {every}"),
        }
    }
}

impl Show for SwitchId {
    fn show(&self, context: Context<'_>) -> String {
        let table = &context.0.switches[self.index()];
        let cases = table.cases.iter().map(|(key, target)| format!("{} -> {}", key.show(context), target.0));
        joined(cases.chain([format!("default -> {}", table.default.0)]))
    }
}

fn describe_call(context: Context<'_>, call: Temp, site: CallId) -> String {
    let site = &context.0.calls[site.index()];
    let arguments = (0..).zip(&site.arguments).map(|(position, argument)| {
        let name = argument.name.map_or(String::new(), |name| Name(Operand::Constant(name)).show(context) + ": ");
        format!("{name}{}{}", flag(argument.kind == ArgumentKind::Spread, "..."), call.argument(position).show(context))
    });
    let result = match site.result {
        ResultUse::Value => String::new(),
        ResultUse::Reference => " by reference".into(),
        ResultUse::Argument { call, parameter } => format!(" as {} of {}", parameter.show(context), call.show(context)),
    };
    format!("call {}({}){result}", call.show(context), joined(arguments))
}
