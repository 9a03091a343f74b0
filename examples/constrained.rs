//! A study of concrete mixes: real units, labels, constraints, and a second wave of runs.
//!
//! `cargo run --release --example constrained`

use spacefilling::space::{Design, Factor, Space};

fn main() -> spacefilling::Result<()> {
    let space = Space::new([
        ("cement", Factor::range(0.1, 0.5)),
        ("sand", Factor::range(0.2, 0.7)),
        ("water", Factor::range(0.05, 0.3)),
        ("hours", Factor::log(2.0, 200.0)),
        ("curing", Factor::labels(["air", "steam"])),
        ("steam_temp", Factor::levels([60.0, 70.0, 80.0])),
    ])?
    .equal(&[("cement", 1.0), ("sand", 1.0), ("water", 1.0)], 1.0)?
    .at_most(&[("water", 1.0), ("cement", -0.6)], 0.0)?
    .require(&["curing", "hours"], |x| x[0] == "air" || x[1].number() <= 24.0)?
    .only_if("steam_temp", &["curing"], |x| x[0] == "steam")?;

    let first = Design::new(&space, 12).seed(1).run()?;
    let both = Design::new(&space, 6).existing(&first.runs).for_prediction().seed(2).run()?;
    assert!(space.allows(&both.runs)?.into_iter().all(|allowed| allowed));

    println!("{}", String::from_iter(space.names().iter().map(|name| format!("{name:>12}"))));
    for run in &both.runs {
        println!("{}", String::from_iter(run.iter().map(|value| format!("{value:12.3}"))));
    }
    println!(
        "prediction error {:.4}, then {:.4}",
        space.prediction_error(&first.points)?,
        both.value
    );
    Ok(())
}
