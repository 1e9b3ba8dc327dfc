//! Lays out a program: small functions and methods, then larger ones, then loops that run them for many rounds.
//!
//! `$t` is the round, on which a program changes its behaviour. Code calls only what was written before it, and each
//! loop has a counter of its own, so programs end.

use crate::grammar::Grammar;

const ROUNDS: usize = 22;

/// The rule for each kind of variable, its prefix, and a first value.
const KINDS: [(&str, &str, &str); 9] = [
    ("I", "$i", "#digit"),
    ("F", "$f", "0.25"),
    ("S", "$s", "#word . $t"),
    ("A", "$a", "[$t, 1, 2, 3]"),
    ("M", "$m", "['a' => [1, 2, $t, 4], 'b' => ['a' => 'x'], [#MORTAL()]]"),
    ("O", "$o", "#new(1, #new())"),
    ("N", "$n", "#new(2, #new(3, #MORTAL()))"),
    ("X", "$x", "#MORTAL()"),
    ("C", "$c", "fn($p) => $p"),
];

/// What a small function may take: the kind of variable, its declaration, and the rule for an argument.
const PARAMETERS: [(&str, &str, &str); 17] = [
    ("I", "$i", "#int"),
    ("I", "int $i", "#int"),
    ("I", "&$i", "#int_place"),
    ("F", "float $f", "#number"),
    ("F", "float &$f", "#int_place"),
    ("S", "string $s", "#scalar"),
    ("X", "int|array|null $x", "#any"),
    ("S", "$s", "#string"),
    ("S", "&$s", "#string_place"),
    ("A", "array $a", "#array"),
    ("A", "&$a", "#array_place"),
    ("M", "$m", "#M"),
    ("O", "Node $o", "#object"),
    ("O", "$o", "#object"),
    ("N", "?Node $n", "#chain"),
    ("X", "$x", "#any"),
    ("X", "&$x", "#place"),
];

/// The rule that a small function's result belongs to, and its declared type.
const RESULTS: [(&str, &str); 10] = [
    ("int", ""),
    ("float", ": float"),
    ("scalar", ": int|string|null"),
    ("int", ": int"),
    ("string", ": string"),
    ("array", ""),
    ("object", ": Node"),
    ("chain", ": ?Node"),
    ("any", ""),
    ("any", ": mixed"),
];

struct Writer {
    grammar: Grammar,
    source: String,
    /// How many more than two statements a loop may have.
    spare_statements: usize,
}

/// With `is_standard`, the program keeps to what PHP itself runs.
pub fn long(seed: u64, is_standard: bool) -> String {
    let mut writer = Writer::new(seed, is_standard, 6);
    writer.library(is_standard);
    writer.body(4, 5)
}

/// What short programs run after.
pub fn library(seed: u64, is_standard: bool) -> String {
    let mut writer = Writer::new(seed, is_standard, 0);
    writer.library(is_standard);
    writer.source
}

/// One small function, and one loop.
pub fn short(seed: u64, is_standard: bool) -> String {
    Writer { source: "<?php\n".into(), ..Writer::new(seed, is_standard, 1) }.body(1, 1)
}

impl Writer {
    fn new(seed: u64, is_standard: bool, spare_statements: usize) -> Self {
        let mut grammar = Grammar::new(seed, is_standard);
        // Code that has met destructors is compiled more cautiously, so in most programs they come late or never.
        let mortal = ["new Loud", "new Leaf", "loud_if_late", "loud_if_late"][grammar.below(4)];
        grammar.define("MORTAL", &[mortal]);
        Self { grammar, source: include_str!("prelude.php").into(), spare_statements }
    }

    fn library(&mut self, is_standard: bool) {
        // Ids show when objects without destructors are freed, but are not always PHP's.
        self.line(&format!("const SHOWS_IDS = {};", !is_standard), 0);
        if !is_standard {
            let function = "function swap_if_there($node, $value) { return $node?->swap(same($value)); }";
            self.line(&format!("eval('declare(nullsafe=\"call\"); {function}');"), 0);
        }
        if is_standard || self.grammar.below(2) == 0 {
            self.line("set_error_handler('on_warning');", 0);
        }
        self.subclass("class Leaf extends Node { const KIND = 2; function size() { return parent::size() + 1; }");
        self.subclass("final class Loud extends Node { function __destruct() { echo \"~$this->serial \"; }");
        self.subclass("class Other extends Leaf { public $more = 4; function size() { return $this->more++; }");
    }

    fn body(mut self, functions: usize, loops: usize) -> String {
        self.grammar.add("any", 3, "#object->visit(#any)");
        (0..functions).for_each(|number| self.small_function(number));
        for number in 0..loops {
            match self.grammar.below(6) {
                0 => self.top_level_loop(),
                1 => self.generator(number),
                2 | 3 => self.looping_function(number),
                _ => self.repeated_function(number),
            }
        }
        self.line("echo show([Node::$total, Node::$text, Node::$shared, Node::$last]), \"\\n\";", 0);
        self.source
    }

    fn line(&mut self, template: &str, depth: usize) {
        self.source += &self.grammar.text(template, depth);
        self.source.push('\n');
    }

    /// Starts a scope that has these variables, by kind.
    fn enter(&mut self, variables: &[(&str, &str)]) {
        for rule in KINDS.iter().map(|kind| kind.0).chain(["T", "LEAVE", "YIELD"]) {
            self.grammar.define(rule, &[]);
        }
        variables.iter().for_each(|(rule, name)| self.grammar.add(rule, 1, name));
    }

    /// Starts a scope with variables of every kind. Returns a statement that prints them.
    fn declare_variables(&mut self) -> String {
        self.enter(&[("T", "$t")]);
        let mut names = Vec::new();
        for (rule, prefix, value) in KINDS {
            for suffix in ["a", "b"].iter().take(1 + self.grammar.below(2)) {
                self.line(&format!("{prefix}{suffix} = {value};"), 2);
                self.grammar.add(rule, 1, &format!("{prefix}{suffix}"));
                names.push(format!("show({prefix}{suffix} ?? null)"));
            }
        }
        format!("echo {}, \"\\n\";", names.join(", ' ', "))
    }

    fn statements(&mut self) {
        for _ in 0..2 + self.grammar.below(self.spare_statements + 1) {
            let depth = 2 + self.grammar.below(4);
            self.line("    #statement", depth);
        }
    }

    fn subclass(&mut self, opening: &str) {
        self.enter(&[("X", "$x")]);
        self.line(opening, 0);
        self.line("    function visit($x) { #place = #X; return #any; } }", 1);
    }

    fn small_function(&mut self, number: usize) {
        let (mut variables, mut declared, mut arguments) = (Vec::new(), Vec::new(), Vec::new());
        for position in 0..1 + self.grammar.below(3) {
            let (rule, declaration, argument) = PARAMETERS[self.grammar.below(PARAMETERS.len())];
            variables.push((rule, format!("{}{position}", &declaration[declaration.len() - 2..])));
            declared.push(format!("{declaration}{position}"));
            arguments.push(argument);
        }
        let (result, result_type) = RESULTS[self.grammar.below(RESULTS.len())];
        self.enter(&[("I", "$step"), ("X", "$local")]);
        variables.iter().for_each(|(rule, name)| self.grammar.add(rule, 3, name));
        self.grammar.define("LEAVE", &[&format!("return #{result};")]);
        self.line(&format!("function small{number}({}, $step = 2){result_type} {{", declared.join(", ")), 0);
        self.line("    $local = #any;", 2);
        let depth = 2 + self.grammar.below(3);
        self.line("    #block", depth);
        self.line(&format!("    return #{result};\n}}"), 2);
        self.grammar.add(result, 10, &format!("small{number}({})", arguments.join(", ")));
        self.grammar.add("statement", 5, &format!("#X = small{number}({}, #int);", arguments.join(", ")));
    }

    /// Variables that live through all the rounds.
    fn rounds(&mut self, yields: &[&str]) {
        self.line("Node::$round = $t = 0;", 0);
        let print = self.declare_variables();
        self.grammar.define("YIELD", yields);
        let is_guarded = self.grammar.below(3) > 0;
        self.line(
            &format!("for (; $t < {ROUNDS}; Node::$round = ++$t) {{ {}", if is_guarded { "try {" } else { "" }),
            0,
        );
        self.statements();
        if !yields.is_empty() {
            self.line("    #YIELD", 3);
        }
        self.line(if is_guarded { "} catch (Throwable $e) { report($e); unset($e); } }" } else { "}" }, 0);
        self.line(&print, 0);
    }

    fn reporting(&mut self, statement: &str) {
        self.line(&format!("try {{ {statement} }} catch (Throwable $e) {{ report($e); unset($e); }}"), 0);
    }

    fn top_level_loop(&mut self) {
        self.line("try {", 0);
        self.rounds(&[]);
        self.line("} catch (Throwable $e) { report($e); unset($e); }", 0);
    }

    fn looping_function(&mut self, number: usize) {
        self.line(&format!("function looping{number}() {{"), 0);
        self.rounds(&[]);
        self.line("}", 0);
        (0..3).for_each(|_| self.reporting(&format!("looping{number}();")));
    }

    fn generator(&mut self, number: usize) {
        self.line(&format!("function generator{number}() {{"), 0);
        self.rounds(&["yield #any;", "#X = yield #key => #any;", "#place = [#any, yield #int];", "yield from #array;"]);
        self.line("}", 0);
        self.reporting(&format!("foreach (generator{number}() as $k => $v) {{ echo show($k), show($v), ' '; }}"));
        self.reporting(&format!(
            "$g = generator{number}(); for ($k = 0; $k < 15; $k++) {{ $g->send($k); }} $g = null;"
        ));
    }

    fn repeated_function(&mut self, number: usize) {
        self.line(&format!("function repeated{number}($t) {{"), 0);
        let print = self.declare_variables();
        self.grammar.define("LEAVE", &["return #any;"]);
        self.statements();
        if self.grammar.below(2) == 0 {
            self.line(&print, 0);
        }
        self.line("    return #any;\n}", 2);
        self.line(&format!("for (Node::$round = 0; Node::$round < {ROUNDS}; Node::$round++) {{"), 0);
        self.reporting(&format!("echo show(repeated{number}(Node::$round)), \"\\n\";"));
        self.line("}", 0);
    }
}
