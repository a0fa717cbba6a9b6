//! The results as an SVG picture: curves for a sweep, or else bars.

use super::figures::{Fit, series, time};
use super::race::Heat;
use super::{Results, table};
use crate::engine::Backend;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

const FONT: &str = "sans-serif";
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
        // XML allows no control characters.
        let file = results.file.replace(char::is_control, "?");
        match &results.heats[..] {
            [heat] if !results.sweep => bars(&area, &heat.title(&file), results, heat)?,
            _ => curves(&area, &file, results)?,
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

/// On a logarithmic axis, a·bⁿ is a straight line.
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
        .y_desc("median run time")
        .x_labels(((last - first) as usize + 2).min(12))
        .x_label_formatter(&|n| format!("{n}"))
        .y_label_formatter(&|seconds| round_time(*seconds))
        .draw()?;

    for (backend, points) in results.backends.iter().zip(&all).filter(|(_, points)| !points.is_empty()) {
        let (colour, mut label) = (colour(*backend), backend.name().to_owned());
        if let Some(fit) = Fit::of(points) {
            let ends = [fit.from, fit.to].map(|n| (n, fit.at(n)));
            chart.draw_series(LineSeries::new(ends, colour.stroke_width(2)))?;
            label = format!("{label}: {fit}");
        }
        let dot = move |at| Circle::new(at, 4, colour.filled());
        let dots = points.iter().map(|point| Circle::new(*point, 4, colour.filled()));
        chart.draw_series(dots)?.label(label).legend(move |(x, y)| dot((x + 10, y)));
    }
    let mut legend = chart.configure_series_labels();
    legend.position(SeriesLabelPosition::UpperLeft).label_font((FONT, 19));
    legend.background_style(WHITE.mix(0.85)).border_style(GRID).draw()
}

fn bars(area: &Area, title: &str, results: &Results, heat: &Heat) -> Drawn {
    let finished = heat.entries.iter().filter_map(|entry| entry.figures());
    let longest = finished.map(|figures| figures.max).fold(0.0, f64::max);
    let mut chart = ChartBuilder::on(area)
        .caption(title, (FONT, 26))
        .margin(18)
        .margin_left(110)
        .x_label_area_size(52)
        .build_cartesian_2d(0.0..longest * 1.55, -(heat.entries.len() as f64) + 0.5..0.5)?;
    chart
        .configure_mesh()
        .disable_y_mesh()
        .light_line_style(TRANSPARENT)
        .bold_line_style(GRID)
        .label_style((FONT, 18))
        .x_desc("run time: the median, and the range of the runs")
        .x_labels(8)
        .x_label_formatter(&|seconds| round_time(*seconds))
        .draw()?;

    let anchored = |side| TextStyle::from((FONT, 19)).pos(Pos::new(side, VPos::Center));
    for (row, entry) in heat.entries.iter().enumerate() {
        let (y, mut end, mut label) = (-(row as f64), 0.0, table::median(results, entry));
        if let Some(figures) = entry.figures() {
            let bar =
                Rectangle::new([(0.0, y - 0.3), (figures.median, y + 0.3)], colour(entry.backend).filled());
            chart.draw_series([bar])?;
            chart.draw_series([PathElement::new(
                [(figures.min, y), (figures.max, y)],
                BLACK.stroke_width(2),
            )])?;
            (end, label) = (figures.max, format!("{label}, and {} to compile", time(figures.compile)));
        }
        let ((left, middle), (right, _)) = (chart.backend_coord(&(0.0, y)), chart.backend_coord(&(end, y)));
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
