//! A blind trial of the diagnosis: `cargo bench --bench trial [-- FIRST_SEED COUNT]`.
//!
//! Each seed plants none, one or two causes in a game. A reader who knows nothing of them takes the report's first piece
//! of advice, runs `explain` if that says to, and gives the answer. It needs lavapipe and two idle cores.

mod causes;
mod game;

use std::{
    env, fs,
    path::Path,
    process::{Command, ExitCode},
};

use anyhow::{Context, Result, ensure};
use causes::{Cause, KINDS, Kind, Side};
use fastrand::Rng;
use framewright::{PresentMode, Report, Verdict, capture::FlightSettings};
use game::Game;

/// How many frames each report covers.
const FRAMES: u64 = 64;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Rhythm {
    Steady,
    Every(u64),
    Once(u64),
}

struct Planted {
    kind: &'static Kind,
    rhythm: Rhythm,
    cause: Cause,
}

/// What the reader comes away with.
enum Answer {
    Cause(String),
    /// Something is slow, and the tools say that they cannot tell what.
    Unsure(String),
    NothingIsWrong,
}

#[derive(Default)]
struct Score {
    planted: u32,
    named_first: u32,
    wrong: u32,
    clean: u32,
    false_causes: u32,
    /// The promised frame rate over the one that came, by whether the promise was of a run without vsync.
    what_ifs: [Vec<f64>; 2],
}

/// One seed in ten has no cause, and one in six has two, on different sides.
fn choose(random: &mut Rng) -> Vec<(&'static Kind, Rhythm, u32)> {
    let count = match random.u32(..30) {
        ..3 => 0,
        3..8 => 2,
        _ => 1,
    };
    let mut chosen = Vec::<(&Kind, _, _)>::new();
    while chosen.len() < count {
        let kind = &KINDS[random.usize(..KINDS.len())];
        let (rhythm, millis) = match random.u32(..if kind.is_steady { 1 } else { 3 }) {
            0 => (Rhythm::Steady, random.u32(28..45)),
            1 => (Rhythm::Every(random.u64(7..14)), random.u32(60..90)),
            _ => (Rhythm::Once(random.u64(18..FRAMES - 18)), random.u32(110..180)),
        };
        let clashes = |other: &Kind| {
            other.side == kind.side || [other, kind].iter().any(|it| it.is_steady && it.side == Side::App)
        };
        if chosen.iter().any(|(other, ..)| clashes(other)) {
            chosen.clear();
        }
        chosen.push((kind, rhythm, millis));
    }
    chosen
}

/// Plays with the causes that `is_left` leaves, and reports on that alone.
fn play(game: &mut Game, planted: &mut [Planted], is_left: impl Fn(&Planted) -> bool) -> Result<Report> {
    let mut frame = |game: &mut Game, number: Option<u64>| {
        game.frame(|game| {
            planted.iter_mut().try_for_each(|it| {
                let is_due = match it.rhythm {
                    Rhythm::Steady => true,
                    Rhythm::Every(period) => number.is_some_and(|number| number % period == period / 2),
                    Rhythm::Once(at) => number == Some(at),
                };
                let is_on = is_due && is_left(it);
                (it.cause.update)(game, is_on)
            })
        })
    };
    (0..16).try_for_each(|_| frame(game, None))?;
    game.renderer.reset_report();
    (0..FRAMES).try_for_each(|number| frame(game, Some(number)))?;
    game.renderer.flush()?;
    Ok(game.renderer.report())
}

/// A loading screen, in which everything is drawn once.
fn warm_up(game: &mut Game, planted: &mut [Planted]) -> Result<()> {
    for is_on in [true, false] {
        let mut frames = 0;
        while frames < 3 || (!is_on && !game.renderer.is_ready()) {
            game.frame(|game| planted.iter_mut().try_for_each(|it| (it.cause.update)(game, is_on)))?;
            game.renderer.render_image(&mut game.scene)?;
            frames += 1;
        }
    }
    Ok(())
}

/// It sees only what a user would: the report's text, the flight recorder's files, and what `explain` prints.
fn read(report: &str, folder: &Path) -> Result<Answer> {
    let line = |text: &str, label| text.lines().find_map(|line| Some(line.strip_prefix(label)?.trim().to_owned()));
    let Some((cause, remedy)) = line(report, "Cause").zip(line(report, "Try")) else {
        return Ok(Answer::NothingIsWrong);
    };
    if !remedy.contains("framewright explain") {
        return Ok(Answer::Cause(cause));
    }
    // A file's name begins with why it was saved, and has the number of its frame.
    let frame = remedy.rsplit_once("of frame ").and_then(|(_, rest)| rest.split('.').next()?.parse::<u64>().ok());
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        let (why, number) =
            path.file_stem().and_then(|stem| stem.to_str()?.split_once('-')).context("a file's name")?;
        files.push(((why == "request") == frame.is_none(), number.parse::<u64>()?, path));
    }
    let file = files.into_iter().filter(|(_, number, _)| frame.is_none_or(|frame| *number <= frame)).max();
    let Some((true, _, file)) = file else { return Ok(Answer::Unsure(format!("{cause}; no file was saved"))) };
    let mut explain = Command::new(env!("CARGO_BIN_EXE_framewright"));
    explain.arg("explain").arg(file).args(["--budget", "12"]).args(frame.map(|frame| format!("--frame={frame}")));
    let output = explain.output()?;
    ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let text = String::from_utf8(output.stdout)?;
    fs::write(folder.join("explain.txt"), &text)?;
    let headline = line(&text, "Dearest").context("explain has no headline")?;
    Ok(if line(&text, "Try").is_some() { Answer::Cause(headline) } else { Answer::Unsure(headline) })
}

/// Takes the report's what-if at its word: removes what was planted on the limiting side, or else vsync.
fn what_if(game: &mut Game, planted: &mut [Planted], report: &Report) -> Result<Option<(bool, f64)>> {
    let Some(promised) = report.diagnosis().and_then(|diagnosis| diagnosis.fps_if_faster()) else { return Ok(None) };
    let side = match report.verdict() {
        Some(Verdict::AppBound) => Side::App,
        Some(Verdict::RenderBound) => Side::Render,
        Some(Verdict::GpuBound) => Side::Gpu,
        Some(Verdict::DisplayBound) => Side::Display,
        _ => return Ok(None),
    };
    if side == Side::Display {
        game.renderer.set_present_mode(PresentMode::Immediate);
    } else if planted.iter().all(|it| it.kind.side != side) {
        return Ok(None);
    }
    let got = play(game, planted, |it| it.kind.side != side)?.fps().context("no frame rate")?;
    Ok(Some((side == Side::Display, promised / got)))
}

fn run(seed: u64, folder: &Path, score: &mut Score) -> Result<()> {
    let mut random = Rng::with_seed(seed);
    let chosen = choose(&mut random);
    let mut game = Game::new(&mut random, chosen.iter().any(|(kind, ..)| kind.name.starts_with("a stall")))?;
    let plant = |(kind, rhythm, millis): (&'static Kind, _, _)| {
        Ok(Planted { kind, rhythm, cause: (kind.plant)(&mut game, millis)? })
    };
    let mut planted = chosen.into_iter().map(plant).collect::<Result<Vec<_>>>()?;
    warm_up(&mut game, &mut planted)?;

    game.renderer.start_flight_recorder(FlightSettings::new(folder))?;
    let report = play(&mut game, &mut planted, |_| true)?;
    game.renderer.save_flight()?;
    game.renderer.stop_flight_recorder();
    let (what_if, host) = (what_if(&mut game, &mut planted, &report)?, game.host.name());
    drop(game);
    let answer = read(&report.to_string(), folder)?;
    fs::write(folder.join("report.txt"), report.to_string())?;

    let is_planted = |answer: &str| planted.iter().flat_map(|it| &it.cause.words).any(|word| answer.contains(word));
    *if planted.is_empty() { &mut score.clean } else { &mut score.planted } += 1;
    let (outcome, words, count) = match &answer {
        Answer::NothingIsWrong if planted.is_empty() => ("right", "", None),
        Answer::NothingIsWrong => ("SILENT", "", None),
        Answer::Cause(words) | Answer::Unsure(words) if planted.is_empty() => {
            ("FALSE", &**words, Some(&mut score.false_causes))
        }
        Answer::Cause(words) if is_planted(words) => ("right", &**words, Some(&mut score.named_first)),
        Answer::Cause(words) => ("WRONG", &**words, Some(&mut score.wrong)),
        Answer::Unsure(words) => ("UNSURE", &**words, None),
    };
    count.into_iter().for_each(|count| *count += 1);
    what_if.into_iter().for_each(|(is_unthrottled, ratio)| score.what_ifs[usize::from(is_unthrottled)].push(ratio));
    let truth: Vec<_> = planted.iter().map(|it| format!("{} {:?}", it.kind.name, it.rhythm)).collect();
    let what_if = what_if.map_or("-".into(), |(_, ratio)| format!("{:+.0}%", 100.0 * (ratio - 1.0)));
    println!("{seed:4} {outcome:6} {what_if:>6} {host} [{}] {words}", truth.join(" and "));
    Ok(())
}

fn main() -> Result<ExitCode> {
    // `cargo test --all-targets` runs benchmarks too, unoptimised and without this flag.
    if !env::args().any(|argument| argument == "--bench") {
        return Ok(ExitCode::SUCCESS);
    }
    let mut numbers = env::args().filter_map(|argument| argument.parse::<u64>().ok());
    let (first, count, mut score) = (numbers.next().unwrap_or(0), numbers.next().unwrap_or(200), Score::default());
    for seed in first..first + count {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("trial/{seed}"));
        folder.exists().then(|| fs::remove_dir_all(&folder)).transpose()?;
        run(seed, &folder, &mut score).with_context(|| format!("seed {seed}"))?;
    }
    let Score { planted, named_first, wrong, clean, false_causes, what_ifs } = score;
    println!(
        "{named_first} of {planted} causes of {} kinds were named first, and {wrong} answers were wrong",
        KINDS.len()
    );
    println!("{false_causes} of {clean} runs with nothing planted were given a cause");
    let within = |ratios: &[f64]| ratios.iter().filter(|ratio| (*ratio - 1.0).abs() <= 0.15).count();
    for (ratios, change) in what_ifs.iter().zip(["with a side made faster", "without vsync"]) {
        println!("{} of {} what-ifs {change} were within 15%", within(ratios), ratios.len());
    }
    let is_met = 100 * named_first >= 95 * planted
        && wrong + false_causes == 0
        && what_ifs.iter().all(|it| within(it) == it.len());
    Ok(if is_met { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
