//! Feeds the parsers with mutations of sample inputs. None may panic, crash or hang.
//!
//! Each test makes a few thousand inputs from a fixed seed. With `FUZZ_SECONDS=600` it goes on for so long instead, from
//! `FUZZ_SEED`. An input whose outcome is of a new kind becomes a sample itself. The input that is being tried is kept in
//! `target/tmp/fuzz-NAME`, so that it survives a crash.

mod mutate;

use std::collections::HashSet;
use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::time::{Duration, Instant};

use howdah::{Bytes, Engine, ErrorKind, Object};
use mutate::Mutator;

const QUICK_RUNS: usize = 3000;
const RUNS_PER_CONTEXT: usize = 500;
const MAX_SAMPLES: usize = 5000;

fn number(variable: &str) -> Option<u64> {
    std::env::var(variable).ok().map(|text| text.parse().expect("it is a number"))
}

/// `attempt` says what came of an input.
fn fuzz(name: &str, samples: Vec<Vec<u8>>, mut attempt: impl FnMut(&[u8]) -> String) {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("fuzz-{name}"));
    let (witness, start) = (File::create(&path).expect("the folder is writable"), Instant::now());
    let (mut mutator, mut outcomes) = (Mutator::new(number("FUZZ_SEED").unwrap_or(0), samples), HashSet::new());
    let duration = number("FUZZ_SECONDS").map(Duration::from_secs);
    let mut runs = 0;
    while duration.map_or(runs < QUICK_RUNS, |duration| start.elapsed() < duration) {
        let input = mutator.next_input();
        witness
            .write_all_at(&input, 0)
            .and_then(|()| witness.set_len(input.len() as u64))
            .expect("the file is writable");
        let kind: String = attempt(&input).chars().filter(char::is_ascii_alphabetic).take(60).collect();
        if outcomes.len() < MAX_SAMPLES && outcomes.insert(kind) {
            mutator.keep(input);
        }
        runs += 1;
    }
    println!("{name}: {runs} inputs, {} kinds of outcome", outcomes.len());
    assert!(outcomes.len() > 10, "the inputs of {name} reach too little");
}

fn engine() -> Engine {
    Engine::builder()
        .ini("log_errors", "0")
        .time_limit(Duration::from_secs(20))
        .build()
        .expect("the settings are valid")
}

/// `body` has `$input`, and gives something that says what has become of it.
fn fuzz_builtins(name: &str, samples: &str, body: &str) {
    let code = format!(
        "{} return function ($input) {{ error_clear_last(); try {{ $result = {body}; }} catch (Throwable $e) {{ return $e->getMessage(); }}
            return error_get_last()['message'] ?? strrev(print_r($result, true)); }};",
        include_str!("classes.php"),
    );
    let (engine, mut current, mut runs) = (engine(), None, 0);
    fuzz(name, samples.lines().map(|line| line.replace("\\n", "\n").replace("\\0", "\0").into()).collect(), |input| {
        runs += 1;
        let (mut php, attempt) = current.take().filter(|_| runs % RUNS_PER_CONTEXT != 0).unwrap_or_else(|| {
            let mut php = engine.context().expect("a request starts");
            let attempt: Object = php.eval(&code).expect("the code is valid");
            (php, attempt)
        });
        match php.call::<Bytes>(&attempt, (Bytes(input.to_vec()),)) {
            Ok(Bytes(outcome)) => {
                current = Some((php, attempt));
                String::from_utf8_lossy(&outcome).into_owned()
            }
            Err(error) => {
                assert_ne!(error.kind(), ErrorKind::TimeLimit, "{}", input.escape_ascii());
                error.message().to_owned()
            }
        }
    });
}

#[test]
fn source() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/php/language");
    let mut paths: Vec<_> =
        folder.read_dir().expect("the tests are there").flatten().map(|entry| entry.path()).collect();
    paths.sort();
    let scripts =
        paths.iter().filter(|path| path.extension().is_some_and(|it| it == "php")).flat_map(std::fs::read_to_string);
    let samples = scripts.flat_map(|script| script.split("\n\n").skip(1).map(Vec::from).collect::<Vec<_>>()).collect();
    let engine = engine();
    fuzz("source", samples, |input| {
        engine.compile("input", input).err().map(|error| error.message().to_owned()).unwrap_or_default()
    });
}

#[test]
fn unserialize() {
    fuzz_builtins("unserialize", include_str!("unserialize.txt"), "serialize(unserialize($input))");
}

#[test]
fn json() {
    let body =
        "[json_validate($input), json_decode($input, true, 8, JSON_BIGINT_AS_STRING | JSON_INVALID_UTF8_SUBSTITUTE),
        json_encode([$input, json_decode($input)], strlen($input) * 2654435761 & 0x3fffff), json_last_error_msg()]";
    fuzz_builtins("json", include_str!("json.txt"), body);
}

#[test]
fn ini() {
    let body = "[ini_parse_quantity(substr($input, -12)), array_map(fn ($mode) => parse_ini_string($input, $mode != 1, $mode), [0, 1, 2])]";
    fuzz_builtins("ini", include_str!("ini.txt"), body);
}

#[test]
fn dates() {
    let body = "match (count($parts = explode('`', $input))) {
        1 => [strtotime($input, 86400), date_parse($input), date_create($input), @date_interval_create_from_date_string($input)],
        2 => [date($parts[0], (int) $parts[1]), date_parse_from_format(...$parts), date_create_from_format(...$parts)],
        3 => ($date = new DateTime($parts[0]))->add(new DateInterval($parts[1]))->diff(new DateTime('@0'))->format($parts[2]),
        default => iterator_to_array(new LimitIterator(DatePeriod::createFromISO8601String($parts[0])->getIterator(), 0, 3)),
    }";
    fuzz_builtins("dates", include_str!("dates.txt"), body);
}

#[test]
fn format_strings() {
    let body = "substr(print_r(match (($parts = explode('`', $input . '``'))[0]) {
        'scan' => sscanf($parts[2], $parts[1]),
        'pack' => bin2hex(pack($parts[1], 1, 'ab', -2.5, 300)),
        'unpack' => unpack($parts[1], $parts[2]),
        'csv' => str_getcsv($parts[1], ',', '\"', '\\\\'),
        default => sprintf($parts[1], 7, -1.5, $parts[2], PHP_INT_MIN, 1e300),
    }, true), -40)";
    fuzz_builtins("formats", include_str!("formats.txt"), body);
}
