//! The functions and constants that names mean in this request.

use std::rc::Rc;
use std::sync::Arc;

use howdah_bytecode::Prototype;
use smallvec::SmallVec;

use crate::names::{Name, lowercase, without_leading_backslash};
use crate::{Function, Level, Location, Result, Str, Symbol, Value, Vm, attribute, show};

#[derive(Clone)]
pub struct GlobalConstant {
    /// As it was declared.
    pub name: Str,
    pub value: Value,
    pub file: Str,
    /// Carries the attributes.
    pub attributes: Option<Arc<Prototype>>,
}

/// The letter case of a constant's namespace does not matter, but that of its own name does.
fn constant_key(name: &[u8]) -> SmallVec<[u8; 128]> {
    let mut key = SmallVec::from_slice(without_leading_backslash(name));
    let namespace = key.iter().rposition(|&byte| byte == b'\\').unwrap_or(0);
    key[..namespace].make_ascii_lowercase();
    key
}

fn keyword_constant(name: &[u8]) -> Option<Value> {
    let keywords = [("true", Value::TRUE), ("false", Value::FALSE), ("null", Value::NULL)];
    keywords.into_iter().find(|(keyword, _)| name.eq_ignore_ascii_case(keyword.as_bytes())).map(|(_, value)| value)
}

const HALT_OFFSET: &[u8] = b"__COMPILER_HALT_OFFSET__";

impl Vm {
    pub fn has_function(&self, name: &[u8]) -> bool {
        let name = without_leading_backslash(name);
        match self.worker.function_names.get(name) {
            Some(symbol) => symbol.meaning().is_some(),
            None => self.engine.builtin_function(&lowercase(name)).is_some(),
        }
    }

    pub fn find_function(&mut self, name: &[u8]) -> Option<&'static Function> {
        let name = without_leading_backslash(name);
        if let Some(symbol) = self.worker.function_names.get(name) {
            return symbol.meaning();
        }
        let function = self.link_builtin(self.engine.builtin_function(&lowercase(name))?);
        self.worker.function_names.define_builtin(name, function);
        Some(function)
    }

    /// What [`Self::find_function`] gives, now and later.
    pub fn function_symbol(&mut self, name: &[u8]) -> Rc<Symbol<Function>> {
        let name = without_leading_backslash(name);
        self.worker.function_names.get(name).cloned().unwrap_or_else(|| {
            self.find_function(name);
            self.worker.function_names.get_or_add(name)
        })
    }

    /// What PHP code has declared, in order.
    pub fn declared_functions(&self) -> impl Iterator<Item = &'static Function> {
        self.worker.function_names.declared().map(|(_, function)| function)
    }

    fn link_builtin(&mut self, builtin: &'static crate::Builtin) -> &'static Function {
        self.worker.keep(Function::new(Arc::new(builtin.to_prototype(None)), None, Some(builtin)))
    }

    /// A function that no script can name, for an extension to use as a callback.
    pub fn unlisted_function(&mut self, builtin: &'static crate::Builtin) -> &'static Function {
        #[derive(Default)]
        struct Linked(foldhash::HashMap<&'static str, &'static Function>);

        let known = self.worker.state::<Linked>().0.get(builtin.name).copied();
        let function = known.unwrap_or_else(|| self.link_builtin(builtin));
        self.worker.state::<Linked>().0.insert(builtin.name, function);
        function
    }

    pub(crate) fn declare_function(&mut self, prototype: &Arc<Prototype>) -> Result<()> {
        let symbol = self.function_symbol(&prototype.name);
        if let Some(known) = symbol.meaning() {
            let mut message = format!("Cannot redeclare function {}()", show(&prototype.name));
            if !known.is_builtin() {
                message += &format!(
                    " (previously declared in {}:{})",
                    show(&known.prototype.file),
                    known.prototype.start_line
                );
            }
            let location = Location { file: Str::new(&prototype.file), line: prototype.start_line };
            return Err(self.fatal_at(Level::COMPILE_ERROR, &message.into(), &location));
        }
        let (function, name) = (self.worker.function(prototype, None), &prototype.name);
        let unqualified = name.iter().rposition(|&byte| byte == b'\\').map(|at| &name[at + 1..]);
        unqualified
            .and_then(|name| self.engine.builtin_function(&lowercase(name)))
            .inspect(|builtin| self.worker.bindings.shadow(builtin));
        self.worker.function_names.declare(symbol, function);
        Ok(())
    }

    /// The value, and whether reading it reports a deprecation. This runs no PHP code.
    pub fn peek_constant(&mut self, name: &[u8]) -> Option<(Value, bool)> {
        let key = constant_key(name);
        if let Some(constant) = self.request.constants.get(&Name(&key)) {
            let carrier = constant.attributes.as_ref();
            return Some((
                constant.value.clone(),
                carrier.is_some_and(|it| attribute::find(&it.attributes, "Deprecated").is_some()),
            ));
        }
        if let Some(builtin) = self.engine.builtin_constant(without_leading_backslash(name)) {
            return Some(((builtin.value)(self), builtin.deprecation.is_some()));
        }
        if *key == *HALT_OFFSET {
            return Some(((*self.request.included_files.get(&self.location().file)?)?.into(), false));
        }
        Some((keyword_constant(&key)?, false))
    }

    /// The value of a global constant, with its deprecation if it has one.
    pub fn constant(&mut self, name: &[u8]) -> Result<Option<Value>> {
        let Some((value, is_deprecated)) = self.peek_constant(name) else { return Ok(None) };
        if is_deprecated {
            self.warn_about_constant(name)?;
        }
        Ok(Some(value))
    }

    fn warn_about_constant(&mut self, name: &[u8]) -> Result<()> {
        if let Some(builtin) = self.engine.builtin_constant(without_leading_backslash(name)) {
            return self.deprecated(format!(
                "Constant {} is deprecated{}",
                builtin.name,
                builtin.deprecation.unwrap_or_default()
            ));
        }
        let Some(constant) = self.request.constants.get(&Name(&constant_key(name))).cloned() else { return Ok(()) };
        match constant.attributes.as_ref().and_then(|carrier| attribute::find(&carrier.attributes, "Deprecated")) {
            Some(attribute) => self.warn_deprecated(&format!("Constant {}", constant.name), attribute, None, false),
            None => Ok(()),
        }
    }

    /// Says false, with PHP's warning, if the name is taken.
    pub fn define_constant(&mut self, name: &Str, value: Value, attributes: Option<Arc<Prototype>>) -> Result<bool> {
        if **name == *HALT_OFFSET || self.peek_constant(name).is_some() {
            let key = constant_key(name);
            return self
                .warning(format!("Constant {} already defined, this will be an error in PHP 9", show(&key)))
                .map(|()| false);
        }
        let constant = GlobalConstant { name: name.clone(), value, file: self.location().file, attributes };
        self.request.constants.insert(Str::intern(&constant_key(name)), constant);
        Ok(true)
    }
}
