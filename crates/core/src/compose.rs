//! Packs words and attachments into as many messages as the medium needs.

use serde::{Deserialize, Serialize};

use crate::{address::Medium, code::Code, sms};

/// Room for `#123456789 (10/12) `.
const HEADER_ROOM: usize = 20;
const MMS_ATTACHMENTS: usize = 10;
const MMS_BYTES: u64 = 4_900_000;

/// A file that a phone can fetch.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Attachment {
    pub url: String,
    pub content_type: String,
    pub bytes: u64,
}

impl Attachment {
    /// A file on someone else's server, of which Baton knows only the URL.
    pub fn elsewhere(url: String) -> Self {
        Self { url, content_type: String::new(), bytes: 0 }
    }
    fn is_picture(&self) -> bool {
        matches!(self.content_type.as_str(), "image/jpeg" | "image/png" | "image/gif")
    }

    fn fits(&self, medium: Medium) -> bool {
        let limit = match (medium, self.is_picture()) {
            (_, true) => MMS_BYTES,
            (Medium::Sms, false) => 500_000,
            (Medium::WhatsApp, false) => 16_000_000,
        };
        self.bytes <= limit
    }
}

/// What a message says.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Content {
    pub body: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub media: Vec<Attachment>,
}

impl Content {
    pub fn text(body: impl Into<String>) -> Self {
        Self { body: body.into(), media: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.body.trim().is_empty() && self.media.is_empty()
    }

    /// The body, followed by a link to each attachment.
    pub fn with_links(&self) -> String {
        let links = self.media.iter().map(|attachment| attachment.url.as_str());
        let body = Some(self.body.as_str()).filter(|body| !body.is_empty());
        body.into_iter().chain(links).collect::<Vec<_>>().join("\n")
    }

    /// Whether `attachment` can ride along, and still could if all attachments became links.
    fn has_room_for(&self, attachment: &Attachment, medium: Medium) -> bool {
        let as_links = sms::length(&self.with_links()) + 1 + sms::length(&attachment.url);
        let bytes = self.media.iter().map(|other| other.bytes).sum::<u64>() + attachment.bytes;
        as_links <= sms::MAX_LENGTH
            && match medium {
                Medium::Sms => self.media.len() < MMS_ATTACHMENTS && bytes <= MMS_BYTES,
                // WhatsApp takes one attachment, and drops the words beside anything but a picture.
                Medium::WhatsApp => self.media.is_empty() && attachment.is_picture(),
            }
    }
}

/// The messages that carry `content`. With a `code`, each starts with it. An attachment that is
/// too large for the medium goes as a link.
pub fn pack(code: Option<Code>, content: &Content, medium: Medium) -> Vec<Content> {
    let (attached, linked): (Vec<_>, Vec<_>) =
        content.media.iter().cloned().partition(|attachment| attachment.fits(medium));
    let words = Content { body: content.body.clone(), media: linked }.with_links();
    let header = code.map(|code| format!("#{code}")).unwrap_or_default();

    let whole = if code.is_some() { format!("{header} {words}") } else { words.clone() };
    let mut parts: Vec<Content> = if words.is_empty() {
        Vec::new()
    } else if sms::length(&whole) <= sms::MAX_LENGTH {
        vec![Content::text(whole)]
    } else {
        let pieces = sms::split(&words, sms::MAX_LENGTH - HEADER_ROOM);
        let label = |(index, piece): (usize, &&str)| match code {
            Some(_) => Content::text(format!("{header} ({}/{}) {piece}", index + 1, pieces.len())),
            None => Content::text(*piece),
        };
        pieces.iter().enumerate().map(label).collect()
    };

    for attachment in attached {
        match parts.last_mut().filter(|last| last.has_room_for(&attachment, medium)) {
            Some(last) => last.media.push(attachment),
            None => parts.push(Content { body: header.clone(), media: vec![attachment] }),
        }
    }
    parts
}

#[cfg(test)]
mod tests {
    use super::*;

    fn file(content_type: &str, bytes: u64) -> Attachment {
        let url = "https://example.com/f".into();
        Attachment { url, content_type: content_type.into(), bytes }
    }

    fn shape(media: Vec<Attachment>, medium: Medium) -> Vec<(String, usize)> {
        let parts = pack(None, &Content { body: "Look".into(), media }, medium);
        parts.into_iter().map(|part| (part.body, part.media.len())).collect()
    }

    #[test]
    fn pictures_share_an_mms_until_it_is_full() {
        let pictures = vec![file("image/jpeg", 2_000_000); 3];
        assert_eq!(shape(pictures, Medium::Sms), [("Look".into(), 2), (String::new(), 1)]);
    }

    #[test]
    fn a_video_too_large_for_mms_goes_as_a_link() {
        let video = vec![file("video/mp4", 900_000)];
        assert_eq!(shape(video, Medium::Sms), [("Look\nhttps://example.com/f".into(), 0)]);
    }

    #[test]
    fn on_whatsapp_a_voice_note_travels_apart_from_the_words() {
        let note = vec![file("audio/ogg", 900_000)];
        assert_eq!(shape(note, Medium::WhatsApp), [("Look".into(), 0), (String::new(), 1)]);
    }
}
