//! Statements, as they appear in a closure or class within an expression.

use howdah_syntax::ast::{Block, Branch, ForeachTarget, Stmt, StmtKind, SwitchCase, Try};

use super::Printer;

impl<'a> Printer<'_, 'a> {
    pub(super) fn block(&mut self, statements: Block<'a>) -> &mut Self {
        self.braced(|printer| printer.statements(statements))
    }

    fn body(&mut self, body: &'a Stmt<'a>) -> &mut Self {
        self.block(std::slice::from_ref(body))
    }

    fn statements(&mut self, statements: Block<'a>) {
        for statement in statements {
            self.nested(|printer| printer.statement(statement));
        }
    }

    /// Writes a line for each of `items`.
    fn lines<T>(&mut self, items: &[T], print: impl for<'p> Fn(&'p mut Self, &T) -> &'p mut Self) {
        for item in items {
            print(self.start_line(), item).put(";\n");
        }
    }

    fn statement(&mut self, statement: &'a Stmt<'a>) {
        use StmtKind::*;
        match statement.kind {
            Block(statements) => self.statements(statements),
            Echo(values) => self.lines(values, |printer, value| printer.put("echo ").plain(value)),
            Global(variables) => self.lines(variables, |printer, variable| printer.put("global ").plain(variable)),
            Unset(targets) => self.lines(targets, |printer, target| printer.like_call("unset", target)),
            Static(variables) => self.lines(variables, |printer, variable| {
                printer.put("static $").put(variable.name).optional(" = ", variable.initializer)
            }),
            // Apart from the empty one, these stand only at the top level, which is in no expression.
            Empty | Const { .. } | Namespace { .. } | Use(_) | HaltCompiler { .. } => {}
            _ => _ = self.start_line().single_statement(statement).put("\n"),
        }
    }

    fn single_statement(&mut self, statement: &'a Stmt<'a>) -> &mut Self {
        use StmtKind::*;
        match statement.kind {
            Expr(expr) => self.plain(expr).put(";"),
            If { branches, otherwise } => self.if_statement(branches, otherwise),
            While { condition, body } => self.like_call("while ", condition).body(body),
            DoWhile { body, condition } => self.put("do").body(body).like_call(" while ", condition).put(";"),
            For(for_loop) => {
                self.put("for (").expressions(for_loop.initializers);
                for list in [for_loop.conditions, for_loop.steps] {
                    self.put(";").put_if(!list.is_empty(), " ").expressions(list);
                }
                self.put(")").body(for_loop.body)
            }
            Foreach(foreach) => {
                self.put("foreach (").plain(foreach.subject).put(" as ");
                if let Some(key) = foreach.key {
                    self.foreach_target(key).put(" => ");
                }
                self.foreach_target(foreach.value).put(")").body(foreach.body)
            }
            Switch { subject, cases } => {
                self.like_call("switch ", subject).braced(|printer| cases.iter().for_each(|case| printer.case(case)))
            }
            Break(levels) => self.put("break").optional(" ", levels).put(";"),
            Continue(levels) => self.put("continue").optional(" ", levels).put(";"),
            Return(value) => self.put("return").optional(" ", value).put(";"),
            Try(statement) => self.try_statement(statement),
            Goto(label) => self.put("goto ").put(label).put(";"),
            Label(label) => self.put(label).put(":"),
            Declare { directives, body } => {
                self.put("declare(").constant_items(directives).put(")");
                match body {
                    Some(body) => self.body(body),
                    None => self.put(";"),
                }
            }
            Function(function) => self.named_function(function),
            Class(class) => self.named_class(class),
            _ => self,
        }
    }

    fn if_statement(&mut self, mut branches: &'a [Branch<'a>], mut otherwise: Option<&'a Stmt<'a>>) -> &mut Self {
        loop {
            for (index, branch) in branches.iter().enumerate() {
                self.like_call(if index == 0 { "if " } else { " elseif " }, branch.condition).body(branch.body);
            }
            let Some(statement) = otherwise else { return self };
            let StmtKind::If { branches: more, otherwise: last } = statement.kind else {
                return self.put(" else").body(statement);
            };
            self.put(" else ");
            (branches, otherwise) = (more, last);
        }
    }

    fn foreach_target(&mut self, target: ForeachTarget<'a>) -> &mut Self {
        self.put_if(target.by_reference, "&").plain(target.target)
    }

    fn case(&mut self, case: &SwitchCase<'a>) {
        self.start_line().optional("case ", case.value).put_if(case.value.is_none(), "default").put(":\n");
        self.indented(|printer| printer.statements(case.body));
    }

    fn try_statement(&mut self, statement: &Try<'a>) -> &mut Self {
        self.put("try").block(statement.body);
        for clause in statement.catches {
            self.put(" catch (").class_names("|", clause.classes);
            if let Some(variable) = clause.variable {
                self.put(" $").put(variable);
            }
            self.put(")").block(clause.body);
        }
        statement.finally.into_iter().fold(self, |printer, body| printer.put(" finally").block(body))
    }
}
