//! Numbers as players read them.

/// A span of play: `4.2 s`, `1:02.5` or `2:03:04`.
pub fn duration(seconds: f64) -> String {
    let tenths = (seconds.max(0.0) * 10.0).round() as u64;
    let hours = tenths / 36_000;
    let minutes = tenths / 600 % 60;
    let seconds = tenths / 10 % 60;
    let tenth = tenths % 10;
    match (hours, minutes) {
        (0, 0) => format!("{seconds}.{tenth} s"),
        (0, _) => format!("{minutes}:{seconds:02}.{tenth}"),
        _ => format!("{hours}:{minutes:02}:{seconds:02}"),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_duration_carries_when_it_is_rounded() {
        let shown = [4.21, 59.97, 62.5, 7384.0].map(super::duration);
        assert_eq!(shown, ["4.2 s", "1:00.0", "1:02.5", "2:03:04"]);
    }
}
