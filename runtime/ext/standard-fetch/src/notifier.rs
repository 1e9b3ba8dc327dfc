//! A context's `notification` callback.

use howdah_ext_standard_io::context;
use howdah_vm::*;

constants! {
    STREAM_NOTIFY_RESOLVE: i64 = 1;
    STREAM_NOTIFY_CONNECT: i64 = 2;
    STREAM_NOTIFY_AUTH_REQUIRED: i64 = 3;
    STREAM_NOTIFY_MIME_TYPE_IS: i64 = 4;
    STREAM_NOTIFY_FILE_SIZE_IS: i64 = 5;
    STREAM_NOTIFY_REDIRECTED: i64 = 6;
    STREAM_NOTIFY_PROGRESS: i64 = 7;
    STREAM_NOTIFY_COMPLETED: i64 = 8;
    STREAM_NOTIFY_FAILURE: i64 = 9;
    STREAM_NOTIFY_AUTH_RESULT: i64 = 10;
    STREAM_NOTIFY_SEVERITY_INFO: i64 = 0;
    STREAM_NOTIFY_SEVERITY_WARN: i64 = 1;
    STREAM_NOTIFY_SEVERITY_ERR: i64 = 2;
}

#[derive(Clone, Copy, Default)]
pub struct Event<'a> {
    pub code: i64,
    pub message: Option<&'a [u8]>,
    /// A status that is an error, or else zero.
    pub status: i64,
    pub received: i64,
    pub expected: i64,
}

impl Event<'_> {
    pub fn new(code: i64) -> Self {
        Self { code, ..Self::default() }
    }

    pub fn send(self, vm: &mut Vm, context: &Resource) -> Result<()> {
        let Some(callback) = context::notification(context) else { return Ok(()) };
        let Ok(callback) = vm.resolve_callable(&callback)? else {
            return vm.function_warning("Failed to call user notifier");
        };
        let is_error = matches!(self.code, STREAM_NOTIFY_FAILURE | STREAM_NOTIFY_AUTH_RESULT);
        let severity = if is_error { STREAM_NOTIFY_SEVERITY_ERR } else { STREAM_NOTIFY_SEVERITY_INFO };
        let Self { code, message, status, received, expected } = self;
        vm.call(
            &callback,
            [code.into(), severity.into(), message.into(), status.into(), received.into(), expected.into()],
        )
        .map(drop)
    }
}
