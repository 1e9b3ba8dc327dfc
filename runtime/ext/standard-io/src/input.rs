//! What the host has for the script to read: the body of a web request, for one.

use howdah_vm::*;

/// What `php://input` has read so far, to give again.
#[derive(Default)]
struct Kept(Str);

/// Zero at the end, and if the host fails.
pub fn read_input(vm: &mut Vm, buffer: &mut [u8]) -> Result<usize> {
    loop {
        vm.poll()?;
        match vm.request.output.host.as_mut().map_or(Ok(0), |host| host.read_input(buffer)) {
            Err(problem) if problem.kind() == std::io::ErrorKind::Interrupted => {}
            outcome => return Ok(outcome.map_or(0, |count| count.min(buffer.len()))),
        }
    }
}

/// All that nothing but this function has read.
pub fn whole_input(vm: &mut Vm) -> Result<Str> {
    let (mut kept, mut buffer) = (std::mem::take(&mut vm.state::<Kept>().0), [0; 16 * 1024]);
    while let count @ 1.. = read_input(vm, &mut buffer)? {
        heap().allocator.check(1, kept.len() + count)?;
        kept.push(&buffer[..count]);
    }
    vm.state::<Kept>().0 = kept.clone();
    Ok(kept)
}
