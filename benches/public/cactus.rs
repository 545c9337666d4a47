//! A cactus plot: how many claims each tool answers within a time.

use crate::lap::LIMIT;
use plotters::prelude::*;
use std::error::Error;
use std::path::Path;
use std::time::Duration;

const TOOLS: [(&str, RGBColor); 2] = [("ddsac", RGBColor(0, 114, 178)), ("Spacer", RGBColor(213, 94, 0))];
const FONT: (&str, u32) = ("sans-serif", 16);

/// For each tool, the times of its answers to so many claims.
pub fn plot(path: &Path, times: [Vec<Duration>; 2], claims: usize) -> Result<(), Box<dyn Error>> {
    let page = SVGBackend::new(path, (760, 420)).into_drawing_area();
    page.fill(&WHITE)?;
    let (mut builder, milliseconds) = (ChartBuilder::on(&page), |time: Duration| 1000.0 * time.as_secs_f64());
    builder.margin(14).x_label_area_size(44).y_label_area_size(76);
    let mut chart = builder.build_cartesian_2d(0..claims, (1.0..milliseconds(LIMIT)).log_scale())?;
    (chart.configure_mesh().light_line_style(TRANSPARENT).max_light_lines(1).label_style(FONT))
        .y_label_formatter(&|time| format!("{time} ms"))
        .x_desc(format!("claims answered, of {claims}"))
        .y_desc("processor time for each")
        .draw()?;
    for ((name, colour), mut times) in TOOLS.into_iter().zip(times) {
        times.sort();
        let line = LineSeries::new((1..).zip(times.into_iter().map(milliseconds)), colour.stroke_width(2));
        chart
            .draw_series(line)?
            .label(name)
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], colour.stroke_width(2)));
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::LowerRight)
        .background_style(WHITE)
        .label_font(FONT)
        .draw()?;
    Ok(page.present()?)
}
