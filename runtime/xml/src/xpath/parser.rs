//! From text to syntax, by recursive descent.

use super::syntax::{Axis, Comparison, Expr, Operator, Origin, Step, Test};
use super::value::to_number;
use super::{Failure, invalid};
use crate::Name;
use crate::name::local_name_length;
use crate::parse::Input;

/// Of brackets. It bounds the recursion of parsing, evaluating and dropping.
const MAX_DEPTH: usize = 128;

/// From the loosest to the tightest. A symbol comes before those that it starts with.
const PRECEDENCE: [&[(&str, Operator)]; 6] = [
    &[("or", Operator::Or)],
    &[("and", Operator::And)],
    &[("=", Operator::Compare(Comparison::Equal)), ("!=", Operator::Compare(Comparison::NotEqual))],
    &[
        ("<=", Operator::Compare(Comparison::LessOrEqual)),
        ("<", Operator::Compare(Comparison::Less)),
        (">=", Operator::Compare(Comparison::GreaterOrEqual)),
        (">", Operator::Compare(Comparison::Greater)),
    ],
    &[("+", Operator::Add), ("-", Operator::Subtract)],
    &[("*", Operator::Multiply), ("div", Operator::Divide), ("mod", Operator::Modulo)],
];

type Parsed<T> = Result<T, Failure>;

fn malformed<T>() -> Parsed<T> {
    invalid(1207, "Invalid expression")
}

pub fn parse(text: &[u8]) -> Parsed<Expr> {
    let mut parser = Parser { input: Input::new(text.to_vec()), depth: 0 };
    let expression = parser.expression()?;
    parser.input.skip_spaces();
    if parser.input.is_at_end() { Ok(expression) } else { malformed() }
}

struct Parser {
    input: Input,
    depth: usize,
}

fn axis_named(name: &[u8]) -> Option<Axis> {
    Some(match name {
        b"ancestor" => Axis::Ancestor,
        b"ancestor-or-self" => Axis::AncestorOrSelf,
        b"attribute" => Axis::Attribute,
        b"child" => Axis::Child,
        b"descendant" => Axis::Descendant,
        b"descendant-or-self" => Axis::DescendantOrSelf,
        b"following" => Axis::Following,
        b"following-sibling" => Axis::FollowingSibling,
        b"namespace" => Axis::Namespace,
        b"parent" => Axis::Parent,
        b"preceding" => Axis::Preceding,
        b"preceding-sibling" => Axis::PrecedingSibling,
        b"self" => Axis::Itself,
        _ => return None,
    })
}

fn any_node(axis: Axis) -> Step {
    Step { axis, test: Test::Node, predicates: Vec::new() }
}

impl Parser {
    fn eat(&mut self, token: &str) -> bool {
        self.input.skip_spaces();
        self.input.eat(token)
    }

    fn name(&mut self) -> Name {
        Name::new(self.input.take(local_name_length(self.input.rest())))
    }

    fn expression(&mut self) -> Parsed<Expr> {
        if self.depth == MAX_DEPTH {
            return invalid(1225, "Recursion limit exceeded");
        }
        self.depth += 1;
        self.binary(0).inspect(|_| self.depth -= 1)
    }

    fn chain(&mut self, operators: &[(&str, Operator)], operand: impl Fn(&mut Self) -> Parsed<Expr>) -> Parsed<Expr> {
        let (first, mut rest) = (operand(self)?, Vec::new());
        while let Some(&(_, operator)) = operators.iter().find(|(symbol, _)| self.eat(symbol)) {
            rest.push((operator, operand(self)?));
        }
        Ok(if rest.is_empty() { first } else { Expr::Chain(first.into(), rest) })
    }

    fn binary(&mut self, level: usize) -> Parsed<Expr> {
        if let Some(operators) = PRECEDENCE.get(level) {
            return self.chain(operators, |parser| parser.binary(level + 1));
        }
        let signs = std::iter::from_fn(|| self.eat("-").then_some(())).count();
        let union = self.chain(&[("|", Operator::Union)], Self::path)?;
        Ok(if signs == 0 { union } else { Expr::Signed(signs % 2 == 1, union.into()) })
    }

    fn path(&mut self) -> Parsed<Expr> {
        let mut steps = Vec::new();
        let origin = match self.primary()? {
            Some(primary) => match self.predicates()? {
                predicates if predicates.is_empty() && self.input.peek() != Some(b'/') => return Ok(primary),
                predicates => Origin::Filter(primary.into(), predicates),
            },
            None if self.input.peek() != Some(b'/') => {
                steps.push(self.step()?);
                Origin::Context
            }
            None if self.is_at_lone_slash() && self.eat("/") => return Ok(Expr::Path(Origin::Root, steps)),
            None => Origin::Root,
        };
        while self.eat("/") {
            let is_deep = self.input.eat("/");
            let mut step = self.step()?;
            // `//a` is `/descendant::a`, which needs no sorting, unless a predicate counts among siblings.
            if is_deep && step.axis == Axis::Child && !step.predicates.iter().any(Expr::may_be_positional) {
                step.axis = Axis::Descendant;
            } else if is_deep {
                steps.push(any_node(Axis::DescendantOrSelf));
            }
            steps.push(step);
        }
        Ok(Expr::Path(origin, steps))
    }

    fn is_at_lone_slash(&self) -> bool {
        let rest = &self.input.rest()[1..];
        let next = rest.trim_ascii_start();
        !rest.starts_with(b"/") && !matches!(next, [b'.' | b'@' | b'*', ..]) && local_name_length(next) == 0
    }

    fn is_at_call(&self) -> bool {
        let rest = self.input.rest();
        let mut length = local_name_length(rest);
        if length > 0 && rest.get(length) == Some(&b':') && local_name_length(&rest[length + 1..]) > 0 {
            length += 1 + local_name_length(&rest[length + 1..]);
        }
        let is_test = matches!(&rest[..length], b"" | b"node" | b"text" | b"comment" | b"processing-instruction");
        !is_test && rest[length..].trim_ascii_start().starts_with(b"(")
    }

    fn primary(&mut self) -> Parsed<Option<Expr>> {
        self.input.skip_spaces();
        Ok(Some(match self.input.rest() {
            [b'"' | b'\'', ..] => Expr::Text(self.literal()?),
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => self.number(),
            [b'$', ..] => {
                self.input.take(1);
                self.input.take_name();
                Expr::Variable
            }
            [b'(', ..] => {
                self.input.take(1);
                let inner = self.expression()?;
                if self.eat(")") { inner } else { return malformed() }
            }
            _ if self.is_at_call() => self.call()?,
            _ => return Ok(None),
        }))
    }

    fn number(&mut self) -> Expr {
        let mut text = self.input.take_while(|byte| byte.is_ascii_digit() || byte == b'.').to_vec();
        if matches!(self.input.rest(), [b'e' | b'E', b'0'..=b'9' | b'+' | b'-', ..]) {
            text.extend_from_slice(self.input.take(2));
            text.extend_from_slice(self.input.take_while(|byte| byte.is_ascii_digit()));
        }
        Expr::Number(to_number(&text))
    }

    fn literal(&mut self) -> Parsed<Vec<u8>> {
        let Some(quote) = self.input.eat_quote() else { return invalid(1203, "Start of literal") };
        let text = self.input.take_while(|byte| byte != quote).to_vec();
        if self.input.take(1).is_empty() { invalid(1202, "Unfinished literal") } else { Ok(text) }
    }

    fn call(&mut self) -> Parsed<Expr> {
        let first = self.name();
        let (prefix, name) = if self.input.eat(":") { (first, self.name()) } else { (Name::default(), first) };
        self.eat("(");
        let mut arguments = Vec::new();
        while !self.eat(")") {
            if !arguments.is_empty() && !self.eat(",") {
                return malformed();
            }
            arguments.push(self.expression()?);
        }
        Ok(Expr::Call { prefix, name, arguments })
    }

    fn predicates(&mut self) -> Parsed<Vec<Expr>> {
        let mut predicates = Vec::new();
        while self.eat("[") {
            predicates.push(self.expression()?);
            if !self.eat("]") {
                return invalid(1206, "Invalid predicate");
            }
        }
        Ok(predicates)
    }

    fn step(&mut self) -> Parsed<Step> {
        if self.eat("..") {
            return Ok(any_node(Axis::Parent));
        }
        if self.eat(".") {
            return Ok(any_node(Axis::Itself));
        }
        let (word, after) = self.input.rest().split_at(local_name_length(self.input.rest()));
        let axis = match axis_named(word).filter(|_| after.trim_ascii_start().starts_with(b"::")) {
            Some(axis) => {
                self.name();
                self.eat("::");
                axis
            }
            None if self.eat("@") => Axis::Attribute,
            None => Axis::Child,
        };
        Ok(Step { axis, test: self.test()?, predicates: self.predicates()? })
    }

    fn test(&mut self) -> Parsed<Test> {
        if self.eat("*") {
            return Ok(Test::Named { prefix: Name::default(), name: None });
        }
        let first = self.name();
        if first.is_empty() {
            return malformed();
        }
        if self.input.eat(":") {
            let name = (!self.input.eat("*")).then(|| self.name());
            return if name.as_ref().is_some_and(|name| name.is_empty()) {
                malformed()
            } else {
                Ok(Test::Named { prefix: first, name })
            };
        }
        if !self.eat("(") {
            return Ok(Test::Named { prefix: Name::default(), name: Some(first) });
        }
        self.input.skip_spaces();
        let test = match first.as_bytes() {
            b"node" => Test::Node,
            b"text" => Test::Text,
            b"comment" => Test::Comment,
            b"processing-instruction" if self.input.peek() == Some(b')') => Test::Instruction(None),
            b"processing-instruction" => Test::Instruction(Some(Name::new(self.literal()?))),
            _ => return malformed(),
        };
        if self.eat(")") { Ok(test) } else { invalid(1208, "Missing closing curly brace") }
    }
}
