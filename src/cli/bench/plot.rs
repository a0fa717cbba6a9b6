//! The results as an SVG picture: curves for a sweep, or else bars.

use super::figures::{series, time};
use super::fit::{Fit, Model};
use super::race::{Entry, Heat};
use super::{Results, table};
use crate::engine::{Backend, printable_name};
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

const FONT: &str = "sans-serif";
const CURVE_PIECES: u32 = 24;
const GRID: RGBColor = RGBColor(222, 226, 233);

type Drawn<T = ()> = Result<T, DrawingAreaErrorKind<std::io::Error>>;
type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

/// Some run must have finished.
pub fn svg(results: &Results) -> Drawn<String> {
    let mut svg = String::new();
    {
        let height = if results.sweep { 560 } else { 150 + 60 * results.backends.len() as u32 };
        let area = SVGBackend::with_string(&mut svg, (900, height)).into_drawing_area();
        area.fill(&WHITE)?;
        match &results.heats[..] {
            [heat] if !results.sweep => bars(&area, &heat.title(results.file), heat)?,
            _ => curves(&area, &printable_name(results.file), results)?,
        }
        area.present()?;
    }
    Ok(svg)
}

/// Told apart with any kind of colour vision.
fn colour(backend: Backend) -> RGBColor {
    match backend {
        Backend::Vm => RGBColor(0, 114, 178),
        Backend::Jit => RGBColor(213, 94, 0),
        Backend::Reduce | Backend::Template => RGBColor(0, 158, 115),
        Backend::GMachine => RGBColor(204, 121, 167),
        Backend::Tim => RGBColor(230, 159, 0),
    }
}

/// On the logarithmic axis, a·bⁿ is a straight line and a·nᵏ bends down.
fn curves(area: &Area, title: &str, results: &Results) -> Drawn {
    let all: Vec<_> = (0..results.backends.len()).map(|index| series(&results.heats, index)).collect();
    let extent = |of: fn(&(f64, f64)) -> f64| {
        all.iter().flatten().map(of).fold((f64::MAX, f64::MIN), |(low, high), x| (low.min(x), high.max(x)))
    };
    let ((first, last), (quickest, slowest)) = (extent(|point| point.0), extent(|point| point.1.log10()));
    let pad = ((last - first) / 40.0).max(0.5);
    // The space above the slowest run is for the legend.
    let decades = 10f64.powf(quickest.floor())..10f64.powf((slowest + 0.3).ceil());
    let mut chart = ChartBuilder::on(area)
        .caption(title, (FONT, 26))
        .margin(18)
        .x_label_area_size(52)
        .y_label_area_size(92)
        .build_cartesian_2d(first - pad..last + pad, decades.log_scale())?;
    chart
        .configure_mesh()
        .light_line_style(TRANSPARENT)
        .bold_line_style(GRID)
        .label_style((FONT, 18))
        .x_desc("n, the first argument")
        .y_desc("median time, with compiling")
        .x_labels(((last - first) as usize + 2).min(12))
        .x_label_formatter(&|n| format!("{n}"))
        .y_label_formatter(&|seconds| round_time(*seconds))
        .draw()?;

    for (index, (backend, points)) in results.backends.iter().zip(&all).enumerate() {
        let colour = colour(*backend);
        let verdict = match Fit::of(points) {
            Some(Fit { from, to, best: Ok(curve), .. }) => {
                let pieces = if curve.model == Model::Power { CURVE_PIECES } else { 1 };
                let sizes = (0..=pieces).map(|i| from + (to - from) * f64::from(i) / f64::from(pieces));
                chart
                    .draw_series(LineSeries::new(sizes.map(|n| (n, curve.at(n))), colour.stroke_width(2)))?;
                curve.to_string()
            }
            Some(_) => "no curve fits".into(),
            None => table::total(&results.heats[0].entries[index]),
        };
        let label = format!("{}: {verdict}", backend.name());
        let dot = move |at| Circle::new(at, 4, colour.filled());
        let dots = points.iter().map(|point| Circle::new(*point, 4, colour.filled()));
        chart.draw_series(dots)?.label(label).legend(move |(x, y)| dot((x + 10, y)));
    }
    let mut legend = chart.configure_series_labels();
    legend.position(SeriesLabelPosition::UpperLeft).label_font((FONT, 19));
    legend.background_style(WHITE.mix(0.85)).border_style(GRID).draw()
}

/// The axis is logarithmic, since the back ends can be a thousand times apart.
fn bars(area: &Area, title: &str, heat: &Heat) -> Drawn {
    let limit = |entry: &Entry| entry.time_limit.as_secs_f64();
    let finished =
        heat.entries.iter().filter_map(|entry| entry.figures()).flat_map(|it| [it.total.min, it.total.max]);
    let times = finished.chain(heat.entries.iter().filter(|entry| entry.timed_out()).map(limit));
    let (quickest, slowest) = times.fold((f64::MAX, f64::MIN), |(low, high), x| (low.min(x), high.max(x)));
    // The quickest bar is at least half a decade long.
    let start = 10f64.powf((quickest.log10() - 0.5).floor());
    let decades = start..10f64.powf(slowest.log10().ceil());
    let mut chart = ChartBuilder::on(area)
        .caption(title, (FONT, 26))
        .margin(18)
        .margin_left(110)
        .margin_right(300)
        .x_label_area_size(52)
        .build_cartesian_2d(decades.log_scale(), -(heat.entries.len() as f64) + 0.5..0.5)?;
    chart
        .configure_mesh()
        .disable_y_mesh()
        .light_line_style(TRANSPARENT)
        .bold_line_style(GRID)
        .label_style((FONT, 18))
        .x_desc("median total time and range, on a logarithmic axis")
        .x_labels(8)
        .x_label_formatter(&|seconds| round_time(*seconds))
        .draw()?;

    let anchored = |side| TextStyle::from((FONT, 19)).pos(Pos::new(side, VPos::Center));
    for (row, entry) in heat.entries.iter().enumerate() {
        let (y, mut end, mut label) = (-(row as f64), start, table::total(entry));
        let colour = colour(entry.backend);
        let bar = |to, style| Rectangle::new([(start, y - 0.3), (to, y + 0.3)], style);
        if let Some(figures) = entry.figures() {
            chart.draw_series([bar(figures.total.median, colour.filled())])?;
            chart.draw_series([PathElement::new(
                [(figures.total.min, y), (figures.total.max, y)],
                BLACK.stroke_width(2),
            )])?;
            (end, label) =
                (figures.total.max, format!("{label}, with {} to compile", time(figures.compile.median)));
        } else if entry.timed_out() {
            let limit = limit(entry);
            chart.draw_series([bar(limit, colour.mix(0.25).filled()), bar(limit, colour.stroke_width(2))])?;
            (end, label) = (limit, format!("{label}: stopped"));
        }
        let ((left, middle), (right, _)) = (chart.backend_coord(&(start, y)), chart.backend_coord(&(end, y)));
        area.draw_text(entry.backend.name(), &anchored(HPos::Right), (left - 10, middle))?;
        area.draw_text(&label, &anchored(HPos::Left), (right + 10, middle))?;
    }
    Ok(())
}

/// A time on an axis, without trailing zeros.
fn round_time(seconds: f64) -> String {
    match time(seconds).split_once(' ') {
        Some((digits, unit)) if seconds > 0.0 => format!("{} {unit}", digits.parse().unwrap_or(seconds)),
        _ => "0".into(),
    }
}

#[cfg(test)]
mod tests {
    use super::super::figures::Sample;
    use super::super::race::{Entry, Stop};
    use super::*;
    use std::time::Duration;

    #[test]
    fn a_quick_bar_shows_and_a_time_out_is_the_longest() {
        let backends = [Backend::Vm, Backend::Jit, Backend::Reduce];
        let time_limit = Duration::from_secs(10);
        let entry = |(backend, micros): (Backend, Option<u64>)| {
            let sample = |micros| Sample { run: Duration::from_micros(micros), ..Sample::default() };
            let stop = micros.is_none().then_some(Stop::TimeLimit);
            Entry { samples: Vec::from_iter(micros.map(sample)), ..Entry::new(backend, time_limit, stop) }
        };
        let entries = backends.into_iter().zip([None, Some(100), Some(5_000_000)]).map(entry).collect();
        let heats = vec![Heat { words: Vec::new(), args: Vec::new(), entries }];
        let results = Results { file: "a.ll", backends: &backends, heats, sweep: false, time_limit };
        let svg = svg(&results).unwrap();
        let [vm, jit, reduce] = backends.map(colour).map(|RGBColor(r, g, b)| {
            let bar =
                svg.lines().find(|line| line.contains(&format!("fill=\"#{r:02X}{g:02X}{b:02X}\""))).unwrap();
            bar.split("width=\"").nth(1).unwrap().split('"').next().unwrap().parse::<u32>().unwrap()
        });
        assert!(40 < jit && jit < reduce && reduce < vm, "{jit}, {reduce} and {vm}");
        let table = table::text(&results);
        assert!(
            table.contains("<0.0000100×") && table.contains("1.00×") && table.contains("against jit"),
            "{table}"
        );
    }
}
