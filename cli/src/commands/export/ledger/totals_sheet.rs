//! The workbook's first sheet: the totals of each currency, with a chart by day beside them.

use std::collections::BTreeMap;

use amwal_webhooks::values::{money::SignedMoney, time::Time};
use anyhow::Result;
use jiff::{Span, civil::Date, tz::TimeZone};
use rust_xlsxwriter::{
    Chart, ChartAxisLabelPosition, ChartFormat, ChartSolidFill, Format, FormatAlign, FormatBorder,
    Worksheet,
};

use super::{
    NetByDay,
    report::{self, HEADINGS, Report},
};
use crate::{
    commands::export::xlsx::{AMOUNT_FORMAT, excel_date, write_amount},
    input::dates,
    output::counted,
};

pub const NAME: &str = "Totals";

/// The rows that one currency's totals and chart take.
const ROWS_PER_CURRENCY: u32 = 17;
const CHART_COLUMN: u16 = 8;
/// A longer period shows only the days that have rows.
const MAX_DAYS_IN_FULL: usize = 400;

/// Writes down the sheet, a row at a time.
struct RowWriter<'a> {
    sheet: &'a mut Worksheet,
    row: u32,
}

pub fn fill(
    sheet: &mut Worksheet,
    report: &Report,
    net_by_day: &NetByDay,
    zone: &TimeZone,
) -> Result<()> {
    sheet.set_screen_gridlines(false).set_landscape().set_print_fit_to_pages(1, 0);
    for (column, width) in (0..).zip([21, 8, 15, 12, 11, 15, 13, 2]) {
        sheet.set_column_width(column, width)?;
    }
    let mut writer = RowWriter { sheet, row: 0 };
    writer.write_heading(report, zone)?;

    let mut places_of_charts = Vec::new();
    for currency in net_by_day.keys() {
        let top = writer.row;
        writer.write_totals(report, currency)?;
        places_of_charts.push(top);
        writer.row = top + ROWS_PER_CURRENCY;
    }
    for ((currency, days), top) in net_by_day.iter().zip(places_of_charts) {
        let rows = writer.write_days(currency, &every_day(report, days, zone))?;
        writer.sheet.insert_chart(top, CHART_COLUMN, &chart(currency, rows, zone))?;
    }
    Ok(())
}

impl RowWriter<'_> {
    fn write_line(&mut self, text: &str, format: &Format) -> Result<()> {
        self.sheet.write_string_with_format(self.row, 0, text, format)?;
        self.row += 1;
        Ok(())
    }

    fn write_heading(&mut self, report: &Report, zone: &TimeZone) -> Result<()> {
        let (plain, bold) = (Format::new(), Format::new().set_bold());
        self.write_line(&report.title(zone), &bold.clone().set_font_size(14))?;
        let exported_at = dates::short(report.exported_at, zone);
        let what_it_is =
            "This is what Amwal reported. It is neither a bank statement nor a tax invoice.";
        self.write_line(&format!("Exported {exported_at}. {what_it_is}"), &plain)?;
        for warning in report.warnings(zone) {
            self.write_line(&warning, &bold.clone().set_font_color("#B3261E"))?;
        }
        let to_check = match report.statement.to_check {
            0 => "There is nothing to check.".into(),
            count => format!("The sheet \"To check\" has {}.", counted(count, "line", "lines")),
        };
        self.write_line(&to_check, &plain)?;
        self.row += 1;
        report.emptiness().map_or(Ok(()), |emptiness| self.write_line(&emptiness, &bold))
    }

    fn write_header(&mut self, first: &str, others: &[&str]) -> Result<()> {
        let header = Format::new().set_bold().set_background_color("#E8EDF2");
        let over_numbers = header.clone().set_align(FormatAlign::Right);
        self.sheet.write_row_with_format(self.row, 1, others.iter().copied(), &over_numbers)?;
        self.write_line(first, &header)
    }

    fn write_totals(&mut self, report: &Report, currency: &str) -> Result<()> {
        self.write_header(currency, &HEADINGS)?;
        let lines = report.lines(currency);
        for (number, (name, total)) in (1..).zip(&lines) {
            let is_the_sum = number == lines.len();
            let style = if is_the_sum {
                Format::new().set_bold().set_border_top(FormatBorder::Thin)
            } else {
                Format::new()
            };
            let count_format = style.clone().set_num_format("#,##0");
            self.sheet.write_number_with_format(self.row, 1, total.rows as f64, &count_format)?;
            let amount_format = style.clone().set_num_format(AMOUNT_FORMAT);
            for (column, amount) in (2..).zip(report::amounts(*total)) {
                write_amount(self.sheet, self.row, column, amount, &amount_format)?;
            }
            self.write_line(name, &style)?;
        }
        Ok(())
    }

    /// Returns the first and the last row that it has filled.
    fn write_days(
        &mut self,
        currency: &str,
        days: &BTreeMap<Date, SignedMoney>,
    ) -> Result<(u32, u32)> {
        self.write_header(&format!("{currency} by day"), &["", "net"])?;
        let date_format = Format::new().set_num_format("yyyy-mm-dd").set_align(FormatAlign::Left);
        let (amount_format, first) = (Format::new().set_num_format(AMOUNT_FORMAT), self.row);
        for (day, net) in days {
            self.sheet.write_datetime_with_format(
                self.row,
                0,
                excel_date((*day).into())?,
                &date_format,
            )?;
            write_amount(self.sheet, self.row, 2, *net, &amount_format)?;
            self.row += 1;
        }
        let last = self.row - 1;
        self.row += 1;
        Ok((first, last))
    }
}

/// The period's days, with a zero for each on which no money moved.
fn every_day(
    report: &Report,
    days: &BTreeMap<Date, SignedMoney>,
    zone: &TimeZone,
) -> BTreeMap<Date, SignedMoney> {
    let day_of = |time: Time| zone.to_datetime(time.timestamp()).date();
    let first = report.period.from.map(day_of).or(days.keys().next().copied());
    let last = report.period.to.map(day_of).or(days.keys().next_back().copied());
    let series = first.into_iter().flat_map(|first| first.series(Span::new().days(1)));
    let all: Vec<Date> =
        series.take_while(|day| Some(*day) <= last).take(MAX_DAYS_IN_FULL + 1).collect();
    if all.len() > MAX_DAYS_IN_FULL {
        return days.clone();
    }
    all.into_iter().map(|day| (day, days.get(&day).copied().unwrap_or_default())).collect()
}

fn chart(currency: &str, (first, last): (u32, u32), zone: &TimeZone) -> Chart {
    let mut chart = Chart::new_column();
    chart
        .add_series()
        .set_categories((NAME, first, 0, last, 0))
        .set_values((NAME, first, 2, last, 2))
        .set_format(ChartFormat::new().set_solid_fill(ChartSolidFill::new().set_color("#2F6690")))
        .set_gap(40);
    chart.title().set_name("Net by day");
    chart.legend().set_hidden();
    // The name of a chart's series keeps only the currency's plain characters. Other text from a
    // payload, such as `!`, could be read as a reference to a cell.
    let unit: String = currency.chars().filter(char::is_ascii_alphanumeric).collect();
    chart.y_axis().set_name(&format!("Net, in {unit}")).set_num_format("#,##0");
    chart
        .x_axis()
        .set_name(&format!("Day, in {}", dates::zone_name(zone)))
        .set_num_format("d mmm")
        .set_label_position(ChartAxisLabelPosition::Low);
    chart.set_width(600).set_height(320).set_alt_text("The net amount of each day");
    chart
}
