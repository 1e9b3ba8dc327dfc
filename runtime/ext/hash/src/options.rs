//! The `$options` of the algorithms that take a seed or a secret.

use howdah_digest::{Algorithm, Hasher, MINIMUM_SECRET_LENGTH, Seed};
use howdah_vm::*;

const MAXIMUM_SECRET_LENGTH: usize = 256;

pub fn start(vm: &mut Vm, algorithm: &Algorithm, options: &Array) -> Result<Hasher> {
    let name = algorithm.name;
    if options.is_empty() || !name.starts_with("murmur") && !name.starts_with("xxh") {
        return Ok(algorithm.start(&Seed::None));
    }
    let takes_secret = matches!(name, "xxh3" | "xxh128");
    let seed = match (options.get("seed"), options.get("secret").filter(|_| takes_secret)) {
        (Some(_), Some(_)) => {
            return Err(error(format!("{name}: Only one of seed or secret is to be passed for initialization")));
        }
        (Some(seed), None) => {
            let number = seed.plain().as_int();
            if number.is_none() {
                let effect = if takes_secret { "ignored" } else { "the same as setting the seed to 0" };
                vm.function_deprecated(format!(
                    "Passing a seed of a type other than int is deprecated because it is {effect}"
                ))?;
            }
            Seed::Number(number.unwrap_or(0) as u64)
        }
        (None, Some(secret)) => Seed::Secret(read_secret(vm, name, &secret.plain())?),
        (None, None) => Seed::None,
    };
    Ok(algorithm.start(&seed))
}

fn read_secret(vm: &mut Vm, name: &str, secret: &Value) -> Result<Vec<u8>> {
    if secret.as_str().is_none() {
        vm.function_deprecated(
            "Passing a secret of a type other than string is deprecated because it implicitly converts to a string, \
             potentially hiding bugs",
        )?;
    }
    let secret = secret.to_str(vm)?;
    let length = secret.len();
    if length < MINIMUM_SECRET_LENGTH {
        return Err(error(format!(
            "{name}: Secret length must be >= {MINIMUM_SECRET_LENGTH} bytes, {length} bytes passed"
        )));
    }
    if length > MAXIMUM_SECRET_LENGTH {
        vm.function_warning(format!("{name}: Secret content exceeding {MAXIMUM_SECRET_LENGTH} bytes discarded"))?;
    }
    Ok(secret[..length.min(MAXIMUM_SECRET_LENGTH)].to_vec())
}
