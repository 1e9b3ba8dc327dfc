//! Closures and arrow functions.

use std::sync::Arc;

use howdah_bytecode::{Capture, CaptureMode, Dest, FunctionKind, Instruction, Local, Prototype};
use howdah_syntax::ast::{self, Body, Function};

use super::function::Header;
use crate::compiler::{Compiler, Result, show};
use crate::expression::is_superglobal;

impl<'a> Compiler<'a> {
    pub fn closure(&mut self, function: &'a Function<'a>, dst: Dest) -> Result {
        let prototype = match self.constant_closures.get(&std::ptr::from_ref(function)) {
            Some(prototype) => prototype.clone(),
            None => self.closure_prototype(function)?,
        };
        let id = self.add_function(prototype);
        self.code.emit(Instruction::NewClosure { dst, function: id }, function.line);
        Ok(())
    }

    pub(super) fn closure_prototype(&mut self, function: &'a Function<'a>) -> Result<Arc<Prototype>> {
        let origin = match &self.routine {
            routine if routine.is_closure => routine.name.to_vec(),
            routine if routine.is_function() => [&self.qualified_routine_name()[..], b"()"].concat(),
            _ => self.file_name.to_vec(),
        };
        let name = [b"{closure:", &origin[..], format!(":{}}}", function.line).as_bytes()].concat().into();
        let header = Header {
            kind: FunctionKind::Closure,
            name,
            modifiers: super::modifiers(function.modifiers),
            ..Header::default()
        };
        let mut prototype = self.function(function, header)?.prototype;

        // Captured variables come straight after the parameters. An arrow function captures all that it mentions.
        let is_arrow = matches!(function.body, Body::Expr(_));
        for (index, name) in prototype.locals.iter().enumerate().skip(function.parameters.len()) {
            let mode = match function.captures.get(index - function.parameters.len()) {
                Some(capture) if capture.by_reference => CaptureMode::Reference,
                Some(_) => CaptureMode::Value,
                None if is_arrow && !name.is_empty() => CaptureMode::Implicit,
                None => continue,
            };
            let outer = self.code.local(self.arena.alloc_slice_copy(name));
            prototype.captures.push(Capture { outer, inner: Local(index as u32), mode });
        }
        Ok(Arc::new(prototype))
    }

    /// Makes locals of a `use` list.
    pub(super) fn declare_captures(&mut self, captures: &[ast::Capture<'a>]) -> Result {
        for &ast::Capture { name, line, .. } in captures {
            self.line = line;
            if name == b"this" {
                fail!(self, "Cannot use $this as lexical variable");
            }
            if is_superglobal(name) {
                fail!(self, "Cannot use auto-global as lexical variable");
            }
            if !self.routine.bound_variables.insert(name) {
                fail!(self, "Cannot use variable ${} twice", show(name));
            }
            if self.code.has_local(name) {
                fail!(self, "Cannot use lexical variable ${} as a parameter name", show(name));
            }
            self.code.local(name);
        }
        Ok(())
    }
}
