//! Running code, and values going both ways.

use std::collections::{BTreeMap, HashMap};

use howdah::{Array, Bytes, ErrorKind, Object, Result, Serde, Value};
use serde::{Deserialize, Serialize};

use crate::{context, engine};

#[test]
fn values_come_back_as_they_went() -> Result<()> {
    let mut php = context();
    let same: Object = php.eval("return fn ($value) => $value;")?;
    let map = BTreeMap::from([("7".to_owned(), vec![Some(1.5), None]), ("name".to_owned(), vec![])]);
    assert_eq!(php.call::<BTreeMap<String, Vec<Option<f64>>>>(&same, (map.clone(),))?, map);
    assert_eq!(php.call::<(i64, String)>(&same, ((i64::MIN, "é"),))?, (i64::MIN, "é".to_owned()));
    assert_eq!(php.call::<Bytes>(&same, (Bytes(vec![0, 255]),))?, Bytes(vec![0, 255]));
    let nested = Value::from(Array::from_iter([("b", Array::list([1, 2])), ("a", Array::new())]));
    assert_eq!(php.call::<Value>(&same, (&nested,))?, nested);
    assert_eq!(php.call::<Object>(&same, (&same,))?, same);
    Ok(())
}

#[test]
fn what_does_not_fit_is_refused() {
    let mut php = context();
    let failures = [
        php.eval::<u8>("return 256;").map(drop),
        php.eval::<String>("return \"\\xff\";").map(drop),
        php.eval::<Vec<i64>>("return [1, 'two'];").map(drop),
        php.eval::<Value>("$a = [1]; $a[] = &$a; return $a;").map(drop),
        php.eval::<Value>("for ($i = 0, $b = []; $i < 60; $i++) { $b = [$b, $b]; } return $b;").map(drop),
        php.eval::<Value>("return STDIN;").map(drop),
        php.set_global("n", u64::MAX),
    ];
    let messages =
        failures.map(|failure| failure.map_err(|error| (error.kind(), error.message().to_owned())).unwrap_err());
    assert!(messages.iter().all(|(kind, _)| *kind == ErrorKind::Conversion), "{messages:?}");
    assert_eq!(messages[2].1, "at key 1 must be of type int, string given");
    assert_eq!(php.eval::<i64>("return 1;").ok(), Some(1));
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
enum Shape {
    Point,
    Circle(f64),
    Box { width: u32, height: u32 },
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Drawing {
    shapes: Vec<Shape>,
    layers: HashMap<u8, String>,
    labels: HashMap<String, bool>,
    title: Option<String>,
}

#[test]
fn serde_goes_both_ways() -> Result<()> {
    let drawing = Drawing {
        shapes: vec![Shape::Point, Shape::Circle(f64::INFINITY), Shape::Box { width: 2, height: 3 }],
        layers: HashMap::from([(0, "ground".into())]),
        labels: HashMap::new(),
        title: None,
    };
    let mut php = context();
    php.set_global("drawing", Serde(&drawing))?;
    assert_eq!(php.eval::<i64>("return $drawing['shapes'][2]['Box']['height'];")?, 3);
    assert_eq!(php.global::<Serde<Drawing>>("drawing")?.0, drawing);
    let code = "enum Kind { case Point; }
        return new class { public $shapes = [Kind::Point], $layers = [], $labels = [12 => true]; private $title = 'x'; };";
    let Serde(read): Serde<Drawing> = php.eval(code)?;
    assert_eq!((read.shapes, read.labels["12"], read.title), (vec![Shape::Point], true, None));
    Ok(())
}

#[test]
fn calls_functions_methods_and_closures() -> Result<()> {
    let mut php = context();
    php.eval::<()>(
        "class Cart { public $count = 0; static function make() { return new static; }
        function add(int ...$sizes) { return $this->count += array_sum($sizes); } private function hidden() {} }",
    )?;
    let cart: Object = php.call("Cart::make", ())?;
    assert_eq!(php.call_method::<i64>(&cart, "add", (1, 2, 3))?, 6);
    let callable = Value::from(Array::list([Value::from(cart.clone()), "add".into()]));
    assert_eq!(php.call::<i64>(&callable, vec![Value::Int(4)])?, 10);
    assert_eq!(php.property::<i64>(&cart, "count")?, 10);
    let message = |result: Result<()>| result.unwrap_err().message().to_owned();
    assert_eq!(
        message(php.call_method(&cart, "hidden", ())),
        "Call to private method Cart::hidden() from global scope"
    );
    assert_eq!(message(php.call("missing", ())), "Call to undefined function missing()");
    assert_eq!(message(context().call_method(&cart, "add", ())), "the Cart object belongs to another context");
    Ok(())
}

#[test]
fn an_object_lives_as_long_as_its_handle() -> Result<()> {
    let mut php = context();
    let object: Object = php.eval("return new class { function __destruct() { echo 'gone'; } };")?;
    php.eval::<()>("gc_collect_cycles(); echo 'kept ';")?;
    std::thread::spawn(move || drop(object)).join().expect("dropping does not panic");
    php.eval::<()>("echo ' after';")?;
    assert_eq!(php.take_output(), b"kept gone after");
    Ok(())
}

#[test]
fn the_host_owns_input_and_output() -> Result<()> {
    let mut php = context();
    php.set_input(&b"first\nsecond"[..]);
    php.eval::<()>(
        "echo strtoupper(fgets(STDIN)); fwrite(STDOUT, 'direct'); fwrite(STDERR, \"aside\\n\"); $none[0]++;",
    )?;
    php.eval::<()>("register_shutdown_function(fn () => print ' last'); ob_start(); echo ' buffered';")?;
    assert_eq!(php.take_output(), b"FIRST\ndirect");
    assert_eq!(php.take_log()[..2], ["aside", "PHP Warning:  Undefined variable $none in eval()'d code on line 1"]);
    php.finish()?;
    assert_eq!(php.take_output(), b" buffered last");
    Ok(())
}

#[test]
fn contexts_on_one_thread_keep_apart() -> Result<()> {
    let engine = engine();
    let (mut first, mut second) = (engine.context()?, engine.context()?);
    first.eval::<()>("$kept = new ArrayObject([1]); function name() { return 'first'; }")?;
    second.eval::<()>("$kept = new ArrayObject([1, 2]); function name() { return 'second'; }")?;
    assert_eq!(second.eval::<(i64, String)>("return [spl_object_id($kept), name()];")?, (1, "second".into()));
    drop(second);
    assert_eq!(first.eval::<(i64, String)>("return [count($kept), name()];")?, (1, "first".into()));
    Ok(())
}
