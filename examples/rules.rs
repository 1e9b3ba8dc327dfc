//! A rules engine: discounts that a shop's staff write in PHP, run within limits. `cargo run --example rules`.

use std::time::Duration;

use howdah::{Engine, Result, Script, Serde};
use serde::{Deserialize, Serialize};

#[derive(Serialize)]
struct Order {
    cents: u32,
    items: Vec<&'static str>,
    coupon: Option<&'static str>,
}

#[derive(Deserialize)]
struct Discount {
    cents: u32,
    reason: String,
}

const RULES: [(&str, &str); 4] = [
    (
        "bulk",
        "return count($order['items']) >= 3 ? ['cents' => intdiv($order['cents'], 10), 'reason' => 'Three or more'] : null;",
    ),
    (
        "coupon",
        "if ($value = coupon_value($order['coupon'])) { return ['cents' => $value, 'reason' => \"Coupon $order[coupon]\"]; }",
    ),
    ("careless", "while ($order['cents'] > 5000);"),
    ("mistyped", "return $order['cents'] > ;"),
];

/// Each rule gets a context of its own, so none can disturb another.
fn apply(engine: &Engine, rule: &Script, order: &Order) -> Result<Option<Discount>> {
    let mut php = engine.context()?;
    php.set_global("order", Serde(order))?;
    php.run(rule).map(|Serde(discount)| discount)
}

fn main() -> Result<()> {
    let engine = Engine::builder()
        .memory_limit(4 << 20)
        .time_limit(Duration::from_millis(100))
        .function("coupon_value($code)", |code: Option<String>| (code.as_deref() == Some("WELCOME")).then_some(500))
        .build()?;
    let compile = |(name, code)| engine.compile(name, code).inspect_err(|error| println!("Rejected: {error}")).ok();
    let rules: Vec<Script> = RULES.into_iter().filter_map(compile).collect();

    let orders = [
        Order { cents: 2400, items: vec!["tea", "cups", "pot"], coupon: None },
        Order { cents: 9900, items: vec!["samovar"], coupon: Some("WELCOME") },
    ];
    for order in &orders {
        println!("Order of {}:", order.items.join(", "));
        for rule in &rules {
            match apply(&engine, rule, order) {
                Ok(Some(Discount { cents, reason })) => println!("  {cents} cents off: {reason}"),
                Ok(None) => {}
                Err(error) => println!("  Skipped: {error}"),
            }
        }
    }
    Ok(())
}
