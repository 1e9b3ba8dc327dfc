//! The `ssl` options of a stream's context.

use std::rc::Rc;

use howdah_ext_standard_io::{Handle, context};
use howdah_vm::*;

use crate::certificate::{Certificate, CertificateObject};

pub struct Options {
    context: Option<Resource>,
    values: Array,
}

impl Options {
    pub fn of(stream: &Handle) -> Self {
        let context = stream.context();
        Self { values: context::options_for(context.as_ref(), "ssl"), context }
    }

    pub fn get(&self, name: &str) -> Option<Value> {
        self.values.get(name).map(Value::to_plain)
    }

    pub fn flag(&self, name: &str, default: bool) -> bool {
        self.get(name).map_or(default, |value| value.to_bool())
    }

    pub fn integer(&self, name: &str) -> Option<i64> {
        self.get(name)?.as_int()
    }

    /// `None` if it is empty.
    pub fn text(&self, vm: &mut Vm, name: &str) -> Result<Option<Str>> {
        Ok(self.get(name).map(|value| value.to_str(vm)).transpose()?.filter(|text| !text.is_empty()))
    }

    /// Puts the peer's certificates in the context, if it asks for them.
    pub fn capture(&self, vm: &mut Vm, chain: &[Certificate]) -> Result<()> {
        let (Some(context), Some(own)) = (&self.context, chain.first()) else { return Ok(()) };
        let mut wrap = |certificate: &Certificate| CertificateObject::wrap(vm, Rc::new(certificate.clone()));
        if self.flag("capture_peer_cert", false) {
            context::set_option(context, "ssl", "peer_certificate", wrap(own)?.into());
        }
        if self.flag("capture_peer_cert_chain", false) {
            context::set_option(
                context,
                "ssl",
                "peer_certificate_chain",
                chain.iter().map(wrap).collect::<Result<Array>>()?.into(),
            );
        }
        Ok(())
    }
}
