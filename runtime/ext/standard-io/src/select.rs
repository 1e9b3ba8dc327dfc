//! `stream_select`.

use std::fs::File;
use std::os::fd::AsRawFd;
use std::rc::Rc;
use std::time::Duration;

use howdah_vm::*;
use rustix::event::{PollFd, PollFlags};

use crate::Handle;
use crate::argument::{invalid_resource, non_negative};
use crate::constants::STREAM_CAST_FOR_SELECT;
use crate::problem::describe;
use crate::wait::{Deadline, until_ready_or_signal};

pub const FUNCTIONS: &[Builtin] = functions![stream_select];

/// One element of one of the three arrays.
struct Watched {
    event: PollFlags,
    key: Key,
    stream: Handle,
    file: Rc<File>,
}

impl Watched {
    fn has_buffered_input(&self) -> bool {
        self.event == PollFlags::IN && self.stream.has_pending_input()
    }

    /// A hang-up makes reading and writing return at once, but is no exceptional condition.
    fn is_woken_by(&self, events: PollFlags) -> bool {
        events.intersects(if self.event == PollFlags::PRI { PollFlags::PRI } else { PollFlags::all() })
    }
}

#[php_function]
fn stream_select(
    vm: &mut Vm,
    #[ty("?array")] read: &Ref,
    #[ty("?array")] write: &Ref,
    #[ty("?array")] except: &Ref,
    seconds: Option<i64>,
    #[default(null)] microseconds: Option<i64>,
) -> Result<OrFalse<usize>> {
    let sets = [(read, PollFlags::IN), (write, PollFlags::OUT), (except, PollFlags::PRI)];
    let mut watched = Vec::new();
    for (streams, event) in sets {
        for (key, value) in streams.get().as_array().into_iter().flat_map(Array::iter) {
            let stream = stream_of(vm, &value.plain())?;
            if let Some(file) = stream.cast(vm, STREAM_CAST_FOR_SELECT)? {
                watched.push(Watched { event, key: key.to_key(), stream, file });
            }
        }
    }
    if watched.is_empty() {
        return Err(value_error("No stream arrays were passed"));
    }
    let deadline = Deadline::after(time_limit(seconds, microseconds.unwrap_or(0))?);
    let mut ready: Vec<_> = watched.iter().filter(|it| it.has_buffered_input()).collect();
    if ready.is_empty() {
        let mut polled: Vec<_> = watched.iter().map(|it| PollFd::new(&*it.file, it.event)).collect();
        if let Err(problem) = until_ready_or_signal(vm, &mut polled, deadline)? {
            let highest = watched.iter().map(|it| it.file.as_raw_fd()).max().unwrap_or(0);
            let (number, reason) = (problem.raw_os_error(), describe(&problem.into()));
            vm.function_warning(format!("Unable to select [{number}]: {reason} (max_fd={highest})"))?;
            return vm.poll().map(|()| OrFalse::FALSE);
        }
        ready.extend(watched.iter().zip(&polled).filter(|(it, fd)| it.is_woken_by(fd.revents())).map(|(it, _)| it));
    }
    for (streams, event) in sets.into_iter().filter(|(streams, _)| !streams.get().is_null()) {
        let entries = ready.iter().filter(|it| it.event == event).map(|it| (it.key.as_ref(), it.stream.clone()));
        vm.assign(streams, Array::from_entries(entries))?;
    }
    Ok(OrFalse::some(ready.len()))
}

fn stream_of(vm: &Vm, element: &Value) -> Result<Handle> {
    let resource = element
        .as_resource()
        .ok_or_else(|| type_error("stream_select(): supplied argument is not a valid stream resource"))?;
    Handle::of(resource).ok_or_else(|| invalid_resource(vm, "stream"))
}

fn time_limit(seconds: Option<i64>, microseconds: i64) -> Result<Option<Duration>> {
    let Some(seconds) = seconds else {
        let complaint = "must be null when argument #4 ($seconds) is null";
        return if microseconds == 0 { Ok(None) } else { Err(argument_error(5, complaint)) };
    };
    let (seconds, microseconds) = (non_negative(4, seconds)?, non_negative(5, microseconds)?);
    Ok(Duration::from_secs(seconds as u64).checked_add(Duration::from_micros(microseconds as u64)))
}
