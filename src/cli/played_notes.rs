//! The commands that print a row for each note: `notes` and `timing`.

use std::io::Write;

use tonescope_dsp::{Config, notes::Scale, pitch::NoteSegmenter, synth::offset_from_click_s};

use super::{
    args::{NotesArgs, TimingArgs},
    numbers::{push_field, push_fixed},
    source::{Table, print_events},
};
use crate::support::failure::Outcome;

pub fn notes(args: &NotesArgs) -> Outcome {
    let scale = Scale {
        a4_hz: args.reference.a4,
        ..Scale::default()
    };
    let header = b"start_s,end_s,note,cents,vibrato_hz,vibrato_cents\n";
    let table = Table::of_hops(header, Config::NOTHING.with_a4_hz(scale.a4_hz));
    let mut segmenter = NoteSegmenter::default();
    print_events(&args.source, table, move |rows, frame| {
        match frame {
            Some(frame) => _ = segmenter.push(frame.into()),
            None => segmenter.close_phrase(),
        }
        for played in segmenter.take_finished() {
            let (note, cents) = played.against(scale);
            push_fixed(rows, played.start_s, 3);
            push_field(rows, Some(played.end_s), 3);
            write!(rows, ",{note}").expect("a vector takes any write");
            push_field(rows, Some(cents), 1);
            push_field(rows, played.vibrato.map(|vibrato| vibrato.rate_hz), 2);
            push_field(rows, played.vibrato.map(|vibrato| vibrato.width_cents), 1);
            rows.push(b'\n');
        }
    })
}

pub fn timing(args: &TimingArgs) -> Outcome {
    let mut config = Config::NOTHING;
    config.readings.onset = Some(());
    let interval_s = 60.0 / (args.bpm * f64::from(args.subdivision));
    let table = Table::of_hops(b"time_s,offset_ms\n", config);
    print_events(&args.source, table, move |rows, frame| {
        if let Some(frame) = frame
            && let Some(onset) = frame.readings.onset
        {
            let time_s = (frame.time_s - onset.age_s).max(0.0);
            push_fixed(rows, time_s, 4);
            push_field(
                rows,
                Some(1000.0 * offset_from_click_s(time_s, interval_s)),
                1,
            );
            rows.push(b'\n');
        }
    })
}
