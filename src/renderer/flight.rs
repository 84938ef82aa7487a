//! The flight recorder, which keeps the last few seconds and saves them as a capture when they turn out to matter.

use framewright_app::{
    capture::{CaptureError, FlightRecorder, FlightSettings, RecordedFrame, SavedFlight},
    timing::{Hitch, Until},
};
use web_time::Instant;

use super::Renderer;
use crate::error::Error;

pub(super) struct Flight {
    pub recorder: FlightRecorder,
    /// A save has been asked for, and waits for this frame to come back.
    requested: Option<u64>,
    /// The game did not ask for it, and knows nothing of it.
    is_automatic: bool,
}

impl Flight {
    pub fn record(&mut self, frame: Box<RecordedFrame>, latest_hitch: Option<&Hitch>) {
        let number = frame.snapshot.frame;
        self.recorder.record(frame);
        if let Some(hitch) = latest_hitch {
            self.recorder.hitch(hitch.frame(), hitch.frame_time());
        }
        if self.requested.take_if(|awaited| *awaited <= number).is_some() {
            self.recorder.request();
        }
    }
}

impl Renderer {
    /// Keeps the last few seconds in memory from now on, and saves them as a capture on a hitch, on a failure
    /// or on [request](Self::save_flight). Other threads do the work, and no frame waits for them.
    ///
    /// The next frame sends the whole scene again, so start before the first frame or behind a loading screen.
    pub fn start_flight_recorder(&mut self, settings: FlightSettings) -> Result<(), Error> {
        if self.games_flight().is_some() {
            return Err(CaptureError::AlreadyRecording.into());
        }
        self.start_flight(settings, false)
    }

    pub(super) fn start_flight(&mut self, settings: FlightSettings, is_automatic: bool) -> Result<(), Error> {
        let recorder = FlightRecorder::start(settings, self.origin())?;
        (self.recordings.flight, self.known) = (Some(Flight { recorder, requested: None, is_automatic }), None);
        Ok(())
    }

    pub(super) fn save_automatic_flight(&mut self) {
        self.recordings.flight.iter_mut().filter(|it| it.is_automatic).for_each(|flight| flight.recorder.request());
    }

    fn games_flight(&mut self) -> Option<&mut Flight> {
        self.recordings.flight.as_mut().filter(|flight| !flight.is_automatic)
    }

    /// Judges the last frames of a run, which will get no more neighbours.
    pub(super) fn save_last_hitches(&mut self) {
        let Some(flight) = &mut self.recordings.flight else { return };
        let mut hitches = self.timekeeper.report().hitches().to_vec();
        hitches.sort_by_key(Hitch::frame);
        hitches.iter().for_each(|hitch| flight.recorder.hitch(hitch.frame(), hitch.frame_time()));
    }

    /// Asks the flight recorder for a file that ends with the last frame submitted. It does not wait.
    pub fn save_flight(&mut self) -> Result<(), Error> {
        let flight = self.recordings.flight.as_mut().filter(|it| !it.is_automatic && it.recorder.is_recording());
        let flight = flight.ok_or(CaptureError::NotRecording)?;
        match self.in_flight {
            0 => flight.recorder.request(),
            _ => flight.requested = self.timekeeper.last_submitted(),
        }
        Ok(())
    }

    /// Takes the news of each file that the flight recorder has finished, and of each error. It does not wait.
    pub fn saved_flights(&mut self) -> Vec<Result<SavedFlight, CaptureError>> {
        self.games_flight().map(|flight| flight.recorder.outcomes()).unwrap_or_default()
    }

    /// Stops the flight recorder, if there is one, waits for the files that it is saving, and returns the rest of
    /// its [news](Self::saved_flights). It works after the renderer has failed. Dropping the renderer waits too.
    pub fn stop_flight_recorder(&mut self) -> Vec<Result<SavedFlight, CaptureError>> {
        if self.games_flight().is_none() {
            return Vec::new();
        }
        let start = Instant::now();
        self.wait_for_recorded_frames();
        self.save_last_hitches();
        let finish = |Flight { mut recorder, requested, .. }| {
            // After a timeout, the file ends with the frames that came back.
            requested.inspect(|_| recorder.request());
            recorder.finish()
        };
        let news = self.recordings.flight.take().map(finish).unwrap_or_default();
        self.timekeeper.blocked("stop_flight_recorder", start..Instant::now(), Until::Rendered);
        news
    }

    /// The frame that failed has come back by now.
    pub(super) fn record_failure(&mut self) {
        self.recordings.flight.iter_mut().for_each(|flight| flight.recorder.fail());
    }
}
