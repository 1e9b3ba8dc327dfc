//! Builtins that a host makes at run time. They get the same tables as those that are compiled in, owned by the engine.

use std::any::Any;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::declare::check_declaration;
use super::{Arguments, Builtin, BuiltinClass, BuiltinFlags, BuiltinParameter, Extension, Passing, TypeName};
use crate::{ClassFlags, Engine, Result, StateFactory, Value, Vm};

pub type HostCode = Box<dyn Fn(&mut Vm, Arguments<'_>) -> Result<Value> + Send + Sync>;

pub struct HostFunction {
    pub name: String,
    pub parameters: Vec<HostParameter>,
    pub returns: String,
    pub is_static: bool,
    /// It checks its arguments with [`Arguments::check`].
    pub code: HostCode,
}

pub struct HostParameter {
    pub name: String,
    pub declared_type: String,
    /// With the default null.
    pub is_optional: bool,
}

pub struct HostClass {
    pub name: String,
    pub state: StateFactory,
    pub methods: Vec<HostFunction>,
}

#[derive(Default)]
pub(crate) struct Hosted {
    /// By the address of its builtin.
    code: HashMap<usize, &'static HostCode>,
    kept: Vec<Arc<dyn Any + Send + Sync>>,
}

fn run(vm: &mut Vm, arguments: Arguments<'_>) -> Result<Value> {
    let builtin = vm.frame().function().builtin.map_or(0, |builtin| std::ptr::from_ref(builtin).addr());
    let code = vm.engine.hosted.code[&builtin];
    let result = code(vm, arguments);
    vm.files_may_have_changed();
    result
}

impl Hosted {
    fn keep<T: Any + Send + Sync>(&mut self, item: T) -> &'static T {
        let item = Arc::new(item);
        self.kept.push(item.clone());
        // SAFETY: it lives as long as the engine, and only that engine's VMs, which each hold the engine, refer to it.
        unsafe { &*Arc::as_ptr(&item) }
    }

    fn builtins(&mut self, functions: Vec<HostFunction>) -> &'static [&'static [Builtin]] {
        let (mut builtins, mut codes) = (Vec::new(), Vec::new());
        for HostFunction { name, parameters, returns, is_static, code } in functions {
            let parameter = |HostParameter { name, declared_type, is_optional }| BuiltinParameter {
                name: self.keep(name),
                declared_type: TypeName::new(self.keep(declared_type)),
                default: is_optional.then_some("null"),
                passing: Passing::Value,
                variadic: false,
                sensitive: false,
            };
            let parameters: Vec<BuiltinParameter> = parameters.into_iter().map(parameter).collect();
            let flags = BuiltinFlags::USES_VM | if is_static { BuiltinFlags::STATIC } else { BuiltinFlags::empty() };
            let (name, returns) = (self.keep(name), TypeName::new(self.keep(returns)));
            builtins.push(Builtin { name, parameters: self.keep(parameters), returns, attributes: "", flags, run });
            codes.push(self.keep(code));
        }
        let builtins = &self.keep(builtins)[..];
        self.code.extend(builtins.iter().map(|builtin| std::ptr::from_ref(builtin).addr()).zip(codes));
        self.keep([builtins])
    }

    fn class(&mut self, HostClass { name, state, methods }: HostClass) -> Result<BuiltinClass, String> {
        let mut names = HashSet::default();
        if let Some(method) = methods.iter().find(|method| !names.insert(method.name.to_ascii_lowercase())) {
            return Err(format!("Cannot redeclare {name}::{}()", method.name));
        }
        let declaration = match name.rsplit_once('\\') {
            Some((namespace, name)) => format!("namespace {namespace}; class {name} {{}}"),
            None => format!("class {name} {{}}"),
        };
        check_declaration(&declaration).map_err(|problem| format!("Cannot declare {name}: {problem}"))?;
        Ok(BuiltinClass {
            methods: self.builtins(methods),
            state: Some(state),
            flags: ClassFlags::UNCLONEABLE | ClassFlags::NOT_SERIALIZABLE,
            ..BuiltinClass::declared(self.keep(name), self.keep(declaration))
        })
    }
}

impl Engine {
    /// As [`Self::new`], with an extension `host` that has these. Fails if a name is taken.
    pub fn with_host(
        extensions: &[Extension],
        configuration: Vec<(String, Vec<u8>)>,
        functions: Vec<HostFunction>,
        classes: Vec<HostClass>,
    ) -> Result<Self, String> {
        let (mut hosted, is_empty) = (Hosted::default(), functions.is_empty() && classes.is_empty());
        let classes = classes.into_iter().map(|class| hosted.class(class)).collect::<Result<Vec<_>, _>>()?;
        let classes = &hosted.keep(classes)[..];
        let host = Extension {
            functions: hosted.builtins(functions),
            classes: hosted.keep([classes]),
            ..Extension::named("host")
        };
        let others = Self::new(extensions, Vec::new());
        let mut taken = HashSet::default();
        for name in host.all_functions().map(|function| function.name) {
            let key = name.to_ascii_lowercase();
            if others.builtin_function(key.as_bytes()).is_some() || !taken.insert((false, key)) {
                return Err(format!("Cannot redeclare function {name}()"));
            }
        }
        for name in host.all_classes().map(|class| class.name) {
            let key = name.to_ascii_lowercase();
            if others.builtin_class(key.as_bytes()).is_some() || !taken.insert((true, key)) {
                return Err(format!("Cannot redeclare class {name}"));
            }
        }
        let mut engine = Self::new(
            &extensions.iter().copied().chain((!is_empty).then_some(host)).collect::<Vec<_>>(),
            configuration,
        );
        engine.hosted = hosted;
        Ok(engine)
    }
}
