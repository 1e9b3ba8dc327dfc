//! The library on its own: text in, text out.

use howdah_xml::parse::{Event, Options, Parser, parse_document};
use howdah_xml::schema::Schema;
use howdah_xml::serialize::{canonical, html, xml};
use howdah_xml::xpath::{Expression, Prefixes};
use howdah_xml::{Handle, SharedTree};

fn load(text: &str, options: Options) -> Result<Handle, Vec<u32>> {
    let tree = SharedTree::default();
    let parsed = parse_document(&mut tree.write(), text.as_bytes(), options, None);
    parsed
        .root
        .map(|root| tree.handle(root))
        .ok_or_else(|| parsed.problems.iter().map(|problem| problem.code).collect())
}

fn saved(document: &Handle) -> String {
    let style = xml::Style { omits_declaration: true, ..xml::Style::default() };
    String::from_utf8(xml::document(&document.tree.read(), document.id(), style).unwrap())
        .unwrap()
        .trim_end()
        .to_owned()
}

fn evaluate(document: &Handle, expression: &str) -> String {
    let expression = Expression::parse(expression.as_bytes()).unwrap();
    let value = expression.evaluate(&document.tree, document.id().into(), &mut Prefixes::default()).unwrap();
    String::from_utf8(value.into_text(&document.tree.read())).unwrap()
}

const SAMPLE: &str = "<!DOCTYPE a [\n<!ENTITY e \"x<b/>\">\n]>\n<a xmlns:p=\"urn:p\" p:k=\"&lt;\">t&e;<![CDATA[<]]><!--c--><?p d?><p:b/></a>";

#[test]
fn a_document_is_saved_as_it_was_written() {
    assert_eq!(saved(&load(SAMPLE, Options::empty()).unwrap()), SAMPLE);
}

#[test]
fn events_do_not_depend_on_how_the_input_is_cut() {
    let events = |size: usize| {
        let (mut parser, mut seen) = (Parser::new(Options::empty(), None), Vec::new());
        for piece in SAMPLE.as_bytes().chunks(size).chain([&[][..]]) {
            parser.feed(piece, piece.is_empty());
            seen.extend(std::iter::from_fn(|| parser.next_event()).map(|event: Event| std::mem::discriminant(&event)));
        }
        assert!(parser.is_done() && parser.is_well_formed());
        seen
    };
    (1..20).for_each(|size| assert_eq!(events(size), events(SAMPLE.len())));
}

#[test]
fn entity_expansion_is_bounded() {
    let levels: String = (1..30).map(|n| format!("<!ENTITY e{n} '{}'>", format!("&e{};", n - 1).repeat(10))).collect();
    for (use_site, options) in [("<a>&e29;</a>", Options::empty()), ("<a k='&e29;'/>", Options::SUBSTITUTE_ENTITIES)] {
        let codes = load(&format!("<!DOCTYPE a [<!ENTITY e0 'x'>{levels}]>{use_site}"), options).err().unwrap();
        assert_eq!(codes, [89]);
    }
}

#[test]
fn external_entities_are_not_read() {
    let text = format!("<!DOCTYPE a [<!ENTITY e SYSTEM '{}/Cargo.toml'>]><a>&e;</a>", env!("CARGO_MANIFEST_DIR"));
    assert_eq!(evaluate(&load(&text, Options::SUBSTITUTE_ENTITIES | Options::LOAD_DTD).unwrap(), "string(/a)"), "");
}

#[test]
fn depth_needs_no_stack() {
    const DEPTH: usize = 100_000;
    let text = format!("{}x{}", "<a>".repeat(DEPTH), "</a>".repeat(DEPTH));
    assert_eq!(load(&text, Options::empty()).err().unwrap(), [1]);
    let document = load(&text, Options::HUGE).unwrap();
    let copy = document.make(|tree, id| tree.copy(id, None, true));
    assert_eq!(saved(&copy), text);
    assert_eq!(evaluate(&copy, "count(//a)"), DEPTH.to_string());
    let tree = copy.tree.read();
    assert!(tree.are_equal(document.id(), copy.id()));
    assert_eq!(canonical::canonicalize(&tree, copy.id(), &canonical::Method::default()), text.as_bytes());
    assert_eq!(html::document(&tree, copy.id(), false).trim_ascii_end(), text.as_bytes());
}

#[test]
fn nested_expressions_are_refused_before_the_stack_ends() {
    assert!(Expression::parse(format!("{}1{}", "(".repeat(100_000), ")".repeat(100_000)).as_bytes()).is_err());
}

#[test]
fn a_node_outlives_its_parent() {
    let document = load("<a><b><c/></b></a>", Options::empty()).unwrap();
    let inner = document.reach(|tree, id| tree.descendants(id).last()).unwrap();
    let root = document.reach(howdah_xml::Tree::root_element).unwrap();
    root.tree.write().set_text(root.id(), b"x");
    assert_eq!((saved(&document).as_str(), inner.node().parent()), ("<a>x</a>", None));
    assert!(inner.node().name.is("c"));
}

#[test]
fn repetitions_in_a_schema_are_counted() {
    let text = "<schema xmlns='http://www.w3.org/2001/XMLSchema'><element name='a'><complexType><sequence>\
        <element name='b' type='int' minOccurs='2' maxOccurs='1000000'/></sequence></complexType></element></schema>";
    let schema = Schema::compile(text.as_bytes(), None, &mut |_| None, &mut Vec::new()).unwrap();
    let codes = |text: &str| {
        let document = load(text, Options::empty()).unwrap();
        schema.validate(&document.tree, document.id()).problems.iter().map(|problem| problem.code).collect::<Vec<_>>()
    };
    assert_eq!(codes("<a><b>1</b><b>2</b></a>"), []);
    assert_eq!(codes("<a><b>1</b></a>"), [1871]);
    assert_eq!(codes("<a><b>1</b><b>x</b></a>"), [1824]);
}
