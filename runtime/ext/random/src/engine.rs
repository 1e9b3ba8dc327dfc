//! The classes under `Random\Engine`.

use howdah_vm::*;

use crate::functions::{MT_RAND_MT19937, MT_RAND_PHP, seeded_twister};
use crate::generator::{Pcg, Xoshiro};
use crate::mersenne::{MersenneTwister, WORDS};
use crate::sampling::{Source, System, broken_engine, secure_bytes};

pub const CLASSES: &[BuiltinClass] = &[MersenneTwister::CLASS, Pcg::CLASS, Xoshiro::CLASS, System::CLASS];

/// Any `Random\Engine`, as a source.
pub struct Engine<'a> {
    pub vm: &'a mut Vm,
    pub object: Object,
}

impl Source for Engine<'_> {
    fn generate(&mut self) -> Result<(u64, usize)> {
        if self.object.class().is_builtin() {
            return self.object.state_mut::<State>()?.generate();
        }
        let bytes = self.vm.call_method(&self.object, "generate", [])?.to_str(self.vm)?;
        let (mut word, size) = ([0; 8], bytes.len().min(8));
        word[..size].copy_from_slice(&bytes[..size]);
        if size == 0 {
            Err(broken_engine("A random engine must return a non-empty string"))
        } else {
            Ok((u64::from_le_bytes(word), size))
        }
    }
}

#[derive(Clone, Default)]
pub enum State {
    Twister(Box<MersenneTwister>),
    Pcg(Pcg),
    Xoshiro(Xoshiro),
    #[default]
    Secure,
}

impl NativeState for State {
    fn duplicate(&self) -> Self {
        self.clone()
    }
}

impl Source for State {
    fn generate(&mut self) -> Result<(u64, usize)> {
        match self {
            Self::Twister(twister) => twister.generate(),
            Self::Pcg(pcg) => Ok((pcg.next(), 8)),
            Self::Xoshiro(xoshiro) => Ok((xoshiro.next(), 8)),
            Self::Secure => System.generate(),
        }
    }
}

impl State {
    /// Each word as the hexadecimal of its little-endian bytes.
    fn export(&self) -> Array {
        let wide = |word: &u64| format!("{:016x}", word.swap_bytes());
        match self {
            Self::Twister(twister) => {
                let words = twister.words.iter().map(|word| Value::from(format!("{:08x}", word.swap_bytes())));
                words.chain([twister.used.into(), i64::from(twister.is_legacy).into()]).collect()
            }
            Self::Pcg(Pcg(state)) => [(state >> 64) as u64, *state as u64].iter().map(wide).collect(),
            Self::Xoshiro(Xoshiro(words)) => words.iter().map(wide).collect(),
            Self::Secure => Array::new(),
        }
    }

    fn import(class: &Class, data: &Array) -> Option<Self> {
        let word = |index: usize, bytes: usize| {
            let digits = data.get(index)?.as_str().filter(|digits| digits.len() == bytes * 2)?;
            let swapped = digits
                .iter()
                .try_fold(0, |word: u64, &digit| Some(word << 4 | u64::from(char::from(digit).to_digit(16)?)))?;
            Some(swapped.swap_bytes() >> (64 - bytes * 8))
        };
        match (class.builtin?.name.rsplit('\\').next()?, data.len()) {
            ("Mt19937", len) if len == WORDS + 2 => {
                let words: Vec<u32> = (0..WORDS).map(|index| Some(word(index, 4)? as u32)).collect::<Option<_>>()?;
                let used = usize::try_from(data.get(WORDS)?.as_int()?).ok().filter(|&used| used <= WORDS)?;
                let mode =
                    data.get(WORDS + 1)?.as_int().filter(|mode| [MT_RAND_MT19937, MT_RAND_PHP].contains(mode))?;
                Some(Self::Twister(Box::new(MersenneTwister {
                    words: words.try_into().ok()?,
                    used,
                    is_legacy: mode == MT_RAND_PHP,
                })))
            }
            ("PcgOneseq128XslRr64", 2) => Some(Self::Pcg(Pcg(u128::from(word(0, 8)?) << 64 | u128::from(word(1, 8)?)))),
            ("Xoshiro256StarStar", 4) => {
                let words = [word(0, 8)?, word(1, 8)?, word(2, 8)?, word(3, 8)?];
                (words != [0; 4]).then_some(Self::Xoshiro(Xoshiro(words)))
            }
            _ => None,
        }
    }
}

pub fn invalid_data(object: &Object) -> Thrown {
    exception("Exception", format!("Invalid serialization data for {} object", object.class()))
}

fn generate_bytes(source: &mut impl Source) -> Result<Str> {
    source.generate().map(|(bits, size)| Str::new(&bits.to_le_bytes()[..size]))
}

#[php_methods]
impl State {
    #[php(name = "generate")]
    fn generate_string(this: &Object) -> Result<Str> {
        generate_bytes(&mut *this.state_mut::<State>()?)
    }

    fn __serialize(this: &Object) -> Result<Array> {
        Ok(Array::from_iter([Array::new(), this.state::<State>()?.export()]))
    }

    fn __unserialize(this: &Object, data: &Array) -> Result<()> {
        let part = |index: usize| data.get(index).and_then(Value::as_array);
        let is_well_formed = data.len() == 2 && part(0).is_some_and(Array::is_empty);
        let state = part(1).filter(|_| is_well_formed).and_then(|words| State::import(this.class(), words));
        *this.state_mut()? = state.ok_or_else(|| invalid_data(this))?;
        Ok(())
    }

    fn __debug_info(this: &Object) -> Result<Array> {
        Ok(Array::from_entries([("__states", this.state::<State>()?.export())]))
    }
}

#[php_class(r"namespace Random\Engine; final class Mt19937 implements \Random\Engine", state = State, methods = State, strict_properties)]
impl MersenneTwister {
    fn __construct(
        vm: &mut Vm,
        this: &Object,
        #[default(null)] seed: Option<i64>,
        #[default(MT_RAND_MT19937)] mode: i64,
    ) -> Result<()> {
        if mode != MT_RAND_MT19937 && mode != MT_RAND_PHP {
            return Err(argument_error(2, "must be either MT_RAND_MT19937 or MT_RAND_PHP"));
        }
        *this.state_mut()? = State::Twister(Box::new(seeded_twister(vm, seed, mode)?));
        Ok(())
    }
}

/// The words of a seed that is a string, or that is left to chance.
fn seed_words<const N: usize>(seed: &Value) -> Result<[u64; N]> {
    let chance = secure_bytes::<32>()?;
    let bytes = seed.as_str().map_or(&chance[..N * 8], Str::as_bytes);
    if bytes.len() != N * 8 {
        return Err(argument_error(1, format!("must be a {} byte ({} bit) string", N * 8, N * 64)));
    }
    Ok(std::array::from_fn(|index| u64::from_le_bytes(bytes.as_chunks().0[index])))
}

#[php_class(
    r"namespace Random\Engine; final class PcgOneseq128XslRr64 implements \Random\Engine",
    state = State,
    methods = State,
    strict_properties
)]
impl Pcg {
    fn __construct(
        this: &Object,
        #[ty("string|int|null")]
        #[default(null)]
        seed: &Value,
    ) -> Result<()> {
        let [high, low] = seed.as_int().map_or_else(|| seed_words(seed), |seed| Ok([0, seed as u64]))?;
        *this.state_mut()? = State::Pcg(Pcg::new(u128::from(high) << 64 | u128::from(low)));
        Ok(())
    }

    fn jump(this: &Object, advance: i64) -> Result<()> {
        let steps = u64::try_from(advance).map_err(|_| argument_error(1, "must be greater than or equal to 0"))?;
        if let State::Pcg(pcg) = &mut *this.state_mut()? {
            pcg.advance(steps);
        }
        Ok(())
    }
}

fn jump_xoshiro(engine: &Object, polynomial: [u64; 4]) -> Result<()> {
    if let State::Xoshiro(xoshiro) = &mut *engine.state_mut()? {
        xoshiro.jump_by(polynomial);
    }
    Ok(())
}

#[php_class(
    r"namespace Random\Engine; final class Xoshiro256StarStar implements \Random\Engine",
    state = State,
    methods = State,
    strict_properties
)]
impl Xoshiro {
    fn __construct(
        this: &Object,
        #[ty("string|int|null")]
        #[default(null)]
        seed: &Value,
    ) -> Result<()> {
        let xoshiro =
            seed.as_int().map_or_else(|| seed_words(seed).map(Xoshiro), |seed| Ok(Xoshiro::new(seed as u64)))?;
        if xoshiro.0 == [0; 4] {
            return Err(argument_error(1, "must not consist entirely of NUL bytes"));
        }
        *this.state_mut()? = State::Xoshiro(xoshiro);
        Ok(())
    }

    fn jump(this: &Object) -> Result<()> {
        jump_xoshiro(this, Xoshiro::JUMP)
    }

    fn jump_long(this: &Object) -> Result<()> {
        jump_xoshiro(this, Xoshiro::LONG_JUMP)
    }
}

#[php_class(
    r"namespace Random\Engine; final class Secure implements \Random\CryptoSafeEngine",
    state = State,
    strict_properties,
    uncloneable,
    not_serializable
)]
impl System {
    #[php(name = "generate")]
    fn generate_string(_this: &Object) -> Result<Str> {
        generate_bytes(&mut System)
    }
}
