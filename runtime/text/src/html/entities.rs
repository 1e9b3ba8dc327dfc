//! The named character references of each document type.

use std::sync::LazyLock;

use foldhash::HashMap;

use super::Doctype;

/// The names that HTML 4.01 defines.
const HTML4_NAMES: &str = "\
    quot amp lt gt nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy reg macr deg plusmn sup2 \
    sup3 acute micro para middot cedil sup1 ordm raquo frac14 frac12 frac34 iquest Agrave Aacute Acirc Atilde Auml \
    Aring AElig Ccedil Egrave Eacute Ecirc Euml Igrave Iacute Icirc Iuml ETH Ntilde Ograve Oacute Ocirc Otilde Ouml \
    times Oslash Ugrave Uacute Ucirc Uuml Yacute THORN szlig agrave aacute acirc atilde auml aring aelig ccedil \
    egrave eacute ecirc euml igrave iacute icirc iuml eth ntilde ograve oacute ocirc otilde ouml divide oslash \
    ugrave uacute ucirc uuml yacute thorn yuml OElig oelig Scaron scaron Yuml fnof circ tilde Alpha Beta Gamma Delta \
    Epsilon Zeta Eta Theta Iota Kappa Lambda Mu Nu Xi Omicron Pi Rho Sigma Tau Upsilon Phi Chi Psi Omega alpha beta \
    gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigmaf sigma tau upsilon phi chi \
    psi omega thetasym upsih piv ensp emsp thinsp zwnj zwj lrm rlm ndash mdash lsquo rsquo sbquo ldquo rdquo bdquo \
    dagger Dagger bull hellip permil prime Prime lsaquo rsaquo oline frasl euro image weierp real trade alefsym larr \
    uarr rarr darr harr crarr lArr uArr rArr dArr hArr forall part exist empty nabla isin notin ni prod sum minus \
    lowast radic prop infin ang and or cap cup int there4 sim cong asymp ne equiv le ge sub sup nsub sube supe oplus \
    otimes perp sdot lceil rceil lfloor rfloor lang rang loz spades clubs hearts diams";

/// Where HTML5 has several names for a character, PHP writes the shortest, except for these.
const PREFERRED_HTML5_NAMES: &str = "\
    Because CapitalDifferentialD Cedilla CenterDot CircleDot CirclePlus CircleTimes Congruent ContourIntegral \
    Coproduct DiacriticalAcute DiacriticalDoubleAcute DiacriticalTilde DifferentialD DoubleContourIntegral DoubleDot \
    DoubleLeftArrow DoubleLongRightArrow DoubleRightTee DoubleUpArrow DownArrowUpArrow DownTee DownTeeArrow \
    Downarrow Exists Fouriertrf GreaterTilde HilbertSpace HorizontalLine HumpEqual Ifr ImaginaryI Implies Integral \
    InvisibleTimes LeftArrowBar LeftDoubleBracket LeftFloor LeftTeeArrow LeftTriangleEqual LessTilde \
    LongLeftRightArrow LongRightArrow LowerRightArrow Mellintrf MinusPlus NotCongruent NotEqual NotGreaterFullEqual \
    NotGreaterGreater NotGreaterLess NotLess NotLessEqual NotPrecedesEqual NotPrecedesSlantEqual \
    NotRightTriangleEqual NotSquareSubsetEqual NotSquareSupersetEqual NotSubsetEqual NotSucceeds NotSucceedsEqual \
    NotSucceedsSlantEqual NotSupersetEqual NotTilde Omega OpenCurlyDoubleQuote OpenCurlyQuote OverBracket \
    PrecedesSlantEqual ReverseElement ReverseUpEquilibrium Rfr RightAngleBracket RightArrowBar RightCeiling \
    RightDoubleBracket RightDownVector RightFloor RightTriangleEqual RightUpVector Square SquareSubsetEqual \
    SquareSupersetEqual SubsetEqual SucceedsEqual SucceedsTilde Supset ThinSpace TildeFullEqual TripleDot UnionPlus \
    UpDownArrow UpTeeArrow Updownarrow UpperRightArrow Verbar amp angle approx backepsilon backprime backsimeq \
    between bigcap bigcirc bigcup bigoplus bigotimes bigsqcup bigtriangledown bigtriangleup biguplus bkarow \
    blacktriangle blacktriangledown blacktriangleleft blacktriangleright boxminus boxplus circeq coloneq complexes \
    copy curlyeqprec curlyvee curlywedge curvearrowleft dbkarow ddotseq diamond diamondsuit divide doteqdot \
    doublebarwedge downdownarrows drbkarow eqcolon esdot expectation exponentiale fallingdotseq forall geqq gg gneqq \
    gt gtrdot gtreqless gvertneqq hArr hellip hyphen iiiint imagline inodot isinv lagran langle lbrace lbrack \
    leftharpoondown leftharpoonup leftrightharpoons leq lessdot lesseqgtr lesseqqgtr lessgtr ll llcorner lneqq \
    longleftarrow looparrowright lozenge lt lvertneqq maltese nLeftarrow nabla napprox naturals ngeq ngtr nleftarrow \
    nleftrightarrow notniva nparallel nshortmid nsupset nsupseteqq ntriangleright nwarrow orderof perp pitchfork \
    planck plusmn prec precapprox preceq precnapprox precneqq precnsim precsim primes quot rationals realine reg \
    rightleftarrows rightleftharpoons risingdotseq rsh seswar shortparallel sigmav simeq spadesuit sqsupset squarf \
    srarr ssetmn straightepsilon straightphi subsetneq subsetneqq succ succapprox succcurlyeq succnapprox sum \
    supseteqq supsetneq thetasym trade triangle triangledown triangleq twoheadrightarrow ulcorner upsih upuparrows \
    urcorner varkappa varsupsetneqq vartriangleleft xvee xwedge";

pub(super) struct Entities {
    pub text_by_name: HashMap<&'static [u8], &'static str>,
    /// A text is one character or, in HTML5, sometimes two.
    pub name_by_text: HashMap<&'static str, &'static str>,
}

impl Entities {
    /// Of several names for a text, the last is the one written.
    fn new(entries: impl Iterator<Item = (&'static str, &'static str)> + Clone) -> Self {
        Self {
            text_by_name: entries.clone().map(|(name, text)| (name.as_bytes(), text)).collect(),
            name_by_text: entries.map(|(name, text)| (text, name)).collect(),
        }
    }
}

static HTML5: LazyLock<Entities> = LazyLock::new(|| {
    let preferred: Vec<&str> = PREFERRED_HTML5_NAMES.split(' ').collect();
    let mut entries: Vec<(&str, &str)> = entities::ENTITIES
        .iter()
        .filter_map(|entity| Some((entity.entity.strip_prefix('&')?.strip_suffix(';')?, entity.characters)))
        .collect();
    entries.sort_by_cached_key(|&(name, _)| {
        std::cmp::Reverse((preferred.binary_search(&name).is_err(), name.len(), name))
    });
    Entities::new(entries.iter().copied())
});

static HTML4: LazyLock<Entities> = LazyLock::new(|| {
    Entities::new(HTML4_NAMES.split(' ').map(|name| match name {
        // HTML5 moved the angle brackets.
        "lang" => (name, "\u{2329}"),
        "rang" => (name, "\u{232a}"),
        _ => (name, HTML5.text_by_name[name.as_bytes()]),
    }))
});

impl Doctype {
    /// XML has no names but those of the special characters.
    pub(super) fn entities(self) -> Option<&'static Entities> {
        match self {
            Self::Html4 | Self::Xhtml => Some(&HTML4),
            Self::Html5 => Some(&HTML5),
            Self::Xml => None,
        }
    }

    pub(super) fn special_character(self, name: &[u8]) -> Option<&'static str> {
        Some(match name {
            b"amp" => "&",
            b"lt" => "<",
            b"gt" => ">",
            b"quot" => "\"",
            b"apos" if self != Self::Html4 => "'",
            _ => return None,
        })
    }

    pub(super) fn entity_text(self, name: &[u8]) -> Option<&'static str> {
        self.special_character(name).or_else(|| self.entities()?.text_by_name.get(name).copied())
    }
}
