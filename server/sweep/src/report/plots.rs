//! Line plots and heat maps.

use super::grid::{Grid, Side};
use super::markup::{compact, element, escape, figure};
use super::scale::Scale;
use crate::statistics::Sample;

const WIDTH: f64 = 400.0;
const HEIGHT: f64 = 270.0;

// The edges of the area within the axes.
const LEFT: f64 = 66.0;
const RIGHT: f64 = WIDTH - 14.0;
const TOP: f64 = 8.0;
const BOTTOM: f64 = HEIGHT - 44.0;

/// The most labels on an axis of places, and the most characters in one.
const MOST_LABELS: usize = 7;
const LONGEST_LABEL: usize = 9;

/// A heat map with no more columns than this has room for its numbers.
const LEGIBLE_COLUMNS: usize = 8;
const LEGIBLE_ROWS: usize = 12;

/// Viridis, which reads the same in grey and to the colour-blind.
const PALETTE: [[f64; 3]; 5] = [
    [68.0, 1.0, 84.0],
    [59.0, 82.0, 139.0],
    [33.0, 145.0, 140.0],
    [94.0, 201.0, 98.0],
    [253.0, 231.0, 37.0],
];

fn x_at(share: f64) -> f64 {
    LEFT + share * (RIGHT - LEFT)
}

fn y_at(share: f64) -> f64 {
    BOTTOM - share * (BOTTOM - TOP)
}

/// The middle of the `position`th of `count` equal parts.
fn middle(position: usize, count: usize) -> f64 {
    (position as f64 + 0.5) / count as f64
}

/// The means against the grid's columns, with a line for each of its rows.
pub fn lines(grid: &Grid<'_>) -> String {
    let extremes = |sample: &Sample| {
        sample
            .interval()
            .map_or([sample.mean(); 2], |(low, high)| [Some(low), Some(high)])
    };
    let vertical = Scale::around(grid.samples().iter().flat_map(extremes).flatten()).padded();
    let (shares, mut drawing) = horizontal_axis(grid.columns);
    for tick in vertical.ticks() {
        let y = y_at(vertical.share(tick));
        drawing += &format!("<path class=\"rule\" d=\"M{LEFT} {y:.1}H{RIGHT}\"/>\n");
        drawing += &text("end", LEFT - 6.0, y, &compact(tick, 10));
    }
    let mut legend = grid
        .rows
        .map(|rows| escape(&rows.axis.name))
        .unwrap_or_default();
    for (series, row) in grid
        .rows
        .map_or(vec![0], Side::in_order)
        .into_iter()
        .enumerate()
    {
        drawing += &element(
            &format!("g class=\"series s{series}\""),
            &line(grid, row, &shares, vertical),
        );
        if let Some(rows) = grid.rows {
            legend += &element(
                &format!("span class=\"key s{series}\""),
                &escape(&rows.label(row)),
            );
        }
    }
    framed(grid, &drawing, &legend)
}

/// Gives the share of the width at which each place stands, and the labels.
fn horizontal_axis(side: Side<'_>) -> (Vec<f64>, String) {
    let label = |share: f64, label: &str| text("middle", x_at(share), BOTTOM + 12.0, label);
    let Some(numbers) = side.numbers() else {
        let shares = (0..side.places())
            .map(|place| middle(place, side.places()))
            .collect();
        return (
            shares,
            place_labels(side)
                .map(|(share, name)| label(share, &name))
                .collect(),
        );
    };
    let scale = Scale::around(numbers.iter().copied()).padded();
    let labels = scale
        .ticks()
        .map(|tick| label(scale.share(tick), &compact(tick, 10)))
        .collect();
    (
        numbers
            .into_iter()
            .map(|number| scale.share(number))
            .collect(),
        labels,
    )
}

fn line(grid: &Grid<'_>, row: usize, shares: &[f64], vertical: Scale) -> String {
    let y_of = |value: f64| y_at(vertical.share(value));
    let (mut corners, mut marks) = (Vec::new(), String::new());
    for column in grid.columns.in_order() {
        let (sample, x) = (grid.sample(column, row), x_at(shares[column]));
        let Some(y) = sample.mean().map(y_of) else {
            continue;
        };
        corners.push(format!("{x:.1},{y:.1}"));
        if let Some((low, high)) = sample.interval() {
            marks += &format!(
                "<path d=\"M{x:.1} {:.1}h-3h6h-3V{:.1}h-3h6\"/>\n",
                y_of(low),
                y_of(high)
            );
        }
        marks += &element(
            &format!("circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"2.5\""),
            &tooltip(grid, column, row),
        );
    }
    // Nothing lies between values that are not numbers.
    let joined = grid
        .columns
        .numbers()
        .map(|_| format!("<polyline points=\"{}\"/>\n", corners.join(" ")));
    joined.unwrap_or_default() + &marks
}

/// The means as colours.
pub fn heat_map(grid: &Grid<'_>) -> String {
    let (columns, Some(rows)) = (grid.columns, grid.rows) else {
        return String::new();
    };
    let scale = Scale::around(grid.samples().iter().filter_map(Sample::mean));
    let mut drawing = String::new();
    for (up, row) in rows.in_order().into_iter().enumerate() {
        for (across, column) in columns.in_order().into_iter().enumerate() {
            let centre = (
                x_at(middle(across, columns.places())),
                y_at(middle(up, rows.places())),
            );
            drawing += &tile(grid, column, row, centre, scale).unwrap_or_default();
        }
    }
    drawing.extend(
        place_labels(columns)
            .map(|(share, label)| text("middle", x_at(share), BOTTOM + 12.0, &label)),
    );
    drawing.extend(
        place_labels(rows).map(|(share, label)| text("end", LEFT - 6.0, y_at(share), &label)),
    );
    let turned = format!(
        "text class=\"name\" transform=\"translate(8 {:.1}) rotate(-90)\" text-anchor=\"middle\"",
        y_at(0.5)
    );
    drawing += &element(&turned, &escape(&rows.axis.name));

    let stops: Vec<_> = (0..PALETTE.len())
        .map(|stop| color(stop as f64 / (PALETTE.len() - 1) as f64))
        .collect();
    let ramp = element(
        &format!(
            "span class=\"ramp\" style=\"background: linear-gradient(90deg, {})\"",
            stops.join(", ")
        ),
        "",
    );
    framed(
        grid,
        &drawing,
        &format!(
            "Heat map of the means, from {} {ramp} {}",
            figure(scale.low),
            figure(scale.high)
        ),
    )
}

fn tile(
    grid: &Grid<'_>,
    column: usize,
    row: usize,
    (x, y): (f64, f64),
    scale: Scale,
) -> Option<String> {
    let mean = grid.sample(column, row).mean()?;
    let (width, height) = (
        (RIGHT - LEFT) / grid.columns.places() as f64,
        (BOTTOM - TOP) / grid.row_count() as f64,
    );
    let (left, top, fill) = (x - width / 2.0, y - height / 2.0, color(scale.share(mean)));
    let opening = format!(
        "rect x=\"{left:.2}\" y=\"{top:.2}\" width=\"{width:.2}\" height=\"{height:.2}\" fill=\"{fill}\""
    );
    let mut tile = element(&opening, &tooltip(grid, column, row));
    if grid.columns.places() <= LEGIBLE_COLUMNS && grid.row_count() <= LEGIBLE_ROWS {
        let ground = if scale.share(mean) < 0.6 {
            "on-dark"
        } else {
            "on-light"
        };
        tile += &element(
            &format!("g class=\"{ground}\""),
            &text("middle", x, y, &compact(mean, 3)),
        );
    }
    Some(tile)
}

fn color(share: f64) -> String {
    let position = share * (PALETTE.len() - 1) as f64;
    let below = (position as usize).min(PALETTE.len() - 2);
    let (from, to) = (PALETTE[below], PALETTE[below + 1]);
    let [red, green, blue] = [0, 1, 2].map(|part| {
        (from[part] + (to[part] - from[part]) * (position - below as f64)).round() as u8
    });
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// Some of the places of a side whose places are equally wide, each with its share of the length.
fn place_labels(side: Side<'_>) -> impl Iterator<Item = (f64, String)> {
    let labelled = side
        .in_order()
        .into_iter()
        .enumerate()
        .step_by(side.places().div_ceil(MOST_LABELS));
    labelled.map(move |(position, place)| {
        let mut label = side.label(place);
        if label.chars().count() > LONGEST_LABEL {
            label = label.chars().take(LONGEST_LABEL - 1).chain(['…']).collect();
        }
        (middle(position, side.places()), label)
    })
}

fn tooltip(grid: &Grid<'_>, column: usize, row: usize) -> String {
    let sample = grid.sample(column, row);
    let sides = std::iter::once((grid.columns, column)).chain(grid.rows.map(|rows| (rows, row)));
    let mut lines: Vec<_> = sides
        .map(|(side, place)| format!("{} = {}", side.axis.name, side.label(place)))
        .collect();
    lines.extend(
        sample
            .mean()
            .map(|mean| format!("mean of {}: {}", sample.count, figure(mean))),
    );
    lines.extend(
        sample
            .interval()
            .map(|(low, high)| format!("95% interval: {} to {}", figure(low), figure(high))),
    );
    element("title", &escape(&lines.join("\n")))
}

fn text(anchor: &str, x: f64, y: f64, content: &str) -> String {
    element(
        &format!("text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\""),
        &escape(content),
    )
}

fn framed(grid: &Grid<'_>, drawing: &str, legend: &str) -> String {
    let name = element(
        "g class=\"name\"",
        &text("middle", x_at(0.5), HEIGHT - 10.0, &grid.columns.axis.name),
    );
    let picture = element(
        &format!("svg viewBox=\"0 0 {WIDTH} {HEIGHT}\""),
        &(name + drawing),
    );
    let pooling = grid
        .pooling()
        .map(|pooling| element("div", &escape(&pooling)))
        .unwrap_or_default();
    element(
        "figure",
        &(picture + &element("figcaption", &(legend.to_owned() + &pooling))),
    )
}
