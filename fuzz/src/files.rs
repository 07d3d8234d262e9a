//! Whatever might be given as an archive or a list of contacts.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let options = baton_archive::Options { region: "US".to_owned(), ..Default::default() };
    if let Ok(reading) = baton_archive::read_stream(bytes, &options) {
        let count = reading.messages.len();
        assert_eq!(
            baton_archive::merge(vec![reading.messages.clone(), reading.messages]).len(),
            count
        );
    }
    let _ = baton_contacts::parse(bytes, "US", None);
});
