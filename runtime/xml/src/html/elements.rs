//! What is known about the elements of HTML 4.

/// Whether a list of words has `name`.
macro_rules! is_among {
    ($name:expr, $($word:ident)*) => { $($name == stringify!($word).as_bytes())||* };
}

pub fn is_void(name: &[u8]) -> bool {
    is_among!(name, br img input meta link hr area base basefont col frame isindex param)
}

pub fn is_inline(name: &[u8]) -> bool {
    is_among!(name, a span b i br img em strong code input abbr acronym applet basefont bdo big button cite del dfn
        embed font iframe ins kbd label map object q s samp script select small strike sub sup textarea tt u var)
}

pub fn is_block(name: &[u8]) -> bool {
    is_among!(name, div p li td tr ul address area base blockquote body caption center col colgroup dd dir dl dt
        fieldset form frame frameset h1 h2 h3 h4 h5 h6 head hr html isindex legend link menu meta noframes noscript ol
        optgroup option param pre style table tbody tfoot th thead title)
}

pub fn has_raw_text(name: &[u8]) -> bool {
    is_among!(name, script style)
}

pub fn belongs_in_head(name: &[u8]) -> bool {
    is_among!(name, script style meta link title base)
}

pub fn replaces_body(name: &[u8]) -> bool {
    is_among!(name, frameset frame noframes)
}

/// Leaving out its end tag is worth an error.
pub fn needs_end_tag(name: &[u8]) -> bool {
    is_among!(name, b big center em font i s small strike strong sub sup tt u)
}

/// Its presence is its value.
pub fn is_boolean_attribute(name: &[u8]) -> bool {
    const NAMES: [&str; 13] = [
        "checked", "compact", "declare", "defer", "disabled", "ismap", "multiple", "nohref", "noresize", "noshade",
        "nowrap", "readonly", "selected",
    ];
    NAMES.iter().any(|known| name.eq_ignore_ascii_case(known.as_bytes()))
}

/// An end tag closes no element that is stronger than its own.
pub fn strength(name: &[u8]) -> u8 {
    match name {
        b"div" => 1,
        b"td" | b"th" => 2,
        b"tr" => 3,
        b"thead" | b"tbody" | b"tfoot" => 4,
        b"table" => 5,
        b"head" | b"body" => 6,
        b"html" => 7,
        _ => 0,
    }
}

/// Whether the start tag `new` ends the element `open`.
pub fn is_closed_by(open: &[u8], new: &[u8]) -> bool {
    match open {
        b"a" => is_among!(new, a fieldset table td th),
        b"address" => is_among!(new, dd dl dt form li ul),
        b"b" | b"i" => is_among!(new, center p td th),
        b"big" | b"s" | b"small" | b"strike" | b"tt" => new == b"p",
        b"caption" => is_among!(new, col colgroup tbody tfoot thead tr),
        b"colgroup" => is_among!(new, colgroup tbody tfoot thead tr),
        b"dd" => new == b"dt",
        b"dir" | b"menu" => is_among!(new, dd dl dt form ul),
        b"dl" => is_among!(new, form li),
        b"dt" => is_among!(new, dd dl),
        b"font" => is_among!(new, center td th),
        b"form" | b"li" => new == open,
        [b'h', b'1'..=b'6'] => is_among!(new, fieldset form li p table),
        b"head" => {
            is_among!(new, a abbr acronym address b bdo big blockquote body br center cite code dd dfn dir div dl
            dt em fieldset font form frameset h1 h2 h3 h4 h5 h6 hr i iframe img kbd li listing map menu ol p pre q s
            samp small span strike strong sub sup table tt u ul var xmp)
        }
        b"legend" => new == b"fieldset",
        b"listing" | b"pre" | b"xmp" => is_among!(new, dd dl dt fieldset form li table ul),
        b"ol" => is_among!(new, form ul),
        b"option" => is_among!(new, optgroup option),
        b"p" => is_among!(new, address blockquote body caption center col colgroup dd dir div dl dt fieldset form
            frameset h1 h2 h3 h4 h5 h6 head hr li listing menu ol p pre table tbody td tfoot th title tr ul xmp),
        b"script" => new == b"noscript",
        b"span" => is_among!(new, td th),
        b"style" | b"title" => is_among!(new, body frameset),
        b"tbody" | b"thead" => is_among!(new, tbody tfoot),
        b"td" | b"th" => is_among!(new, tbody td tfoot th tr),
        b"tfoot" => new == b"tbody",
        b"tr" => is_among!(new, tbody tfoot tr),
        b"u" => is_among!(new, p td th),
        b"ul" => is_among!(new, address form menu ol pre),
        _ => false,
    }
}
