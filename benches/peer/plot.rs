//! Time against size, with a panel for each family.

use crate::race::LIMIT;
use plotters::prelude::*;
use std::error::Error;
use std::path::Path;

const OURS: RGBColor = RGBColor(0, 114, 178);
const PEER: RGBColor = RGBColor(213, 94, 0);
const FONT: &str = "sans-serif";

pub struct Curve {
    pub is_ours: bool,
    pub is_witness: bool,
    /// Sizes and milliseconds.
    pub points: Vec<(usize, f64)>,
}

pub fn plot(path: &Path, panels: &[(&str, Vec<Curve>)]) -> Result<(), Box<dyn Error>> {
    let page = SVGBackend::new(path, (960, 560)).into_drawing_area();
    page.fill(&WHITE)?;
    let areas = page.split_evenly((2, 3));
    for ((name, curves), area) in panels.iter().zip(&areas) {
        let largest = curves.iter().flat_map(|curve| &curve.points).map(|&(size, _)| size).max().unwrap_or(1);
        let mut chart = ChartBuilder::on(area)
            .caption(name, (FONT, 20))
            .margin(12)
            .x_label_area_size(24)
            .y_label_area_size(52)
            .build_cartesian_2d(0..largest, (1.0..1500.0 * LIMIT.as_secs_f64()).log_scale())?;
        let time = |&time: &f64| if time < 1000.0 { format!("{time} ms") } else { format!("{} s", time / 1000.0) };
        let mut mesh = chart.configure_mesh();
        mesh.light_line_style(TRANSPARENT)
            .max_light_lines(1)
            .x_labels(8)
            .label_style((FONT, 15))
            .y_label_formatter(&time)
            .draw()?;
        for Curve { is_ours, is_witness, points } in curves {
            let colour = if *is_ours { OURS } else { PEER };
            chart.draw_series(LineSeries::new(points.iter().copied(), colour.stroke_width(2)))?;
            chart.draw_series(points.iter().map(|&point| mark(point, colour, *is_witness)))?;
        }
    }
    let entries = [
        (OURS, false, "ddsac, proof"),
        (OURS, true, "ddsac, run"),
        (PEER, false, "Z3, proof"),
        (PEER, true, "Z3, run"),
    ];
    let legend = &areas[areas.len() - 1];
    for ((colour, is_witness, label), y) in entries.into_iter().zip((70..).step_by(28)) {
        legend.draw(&mark((70, y + 6), colour, is_witness))?;
        legend.draw(&Text::new(label, (86, y), (FONT, 18)))?;
    }
    legend.draw(&Text::new(format!("Z3 is stopped at {} s.", LIMIT.as_secs()), (64, 196), (FONT, 18)))?;
    Ok(page.present()?)
}

fn mark<P>(point: P, colour: RGBColor, is_hollow: bool) -> Circle<P, u32> {
    Circle::new(point, 4, if is_hollow { colour.stroke_width(2) } else { colour.filled() })
}
