"""Generated phone archives: SMS Backup & Restore's XML, and Apple's chat.db."""

import base64
import random
import sqlite3
from contextlib import closing
from xml.sax.saxutils import quoteattr

from .carrier import LINE, WORDS, customer

BODIES = [
    WORDS,
    "ok",
    "Thanks! See you at 3 👍",
    'The gate code is 4417 & the dog is "friendly".\nPlease call when you are close.',
    "¿Puede venir mañana? Tengo un refrigerador viejo.",
    "We can be there between 9 and 11. It would be $180 for the load, including the dump fee.",
]
PEOPLE = 500
APPLE_EPOCH = 978307200
MESSAGES_PER_DAY = 300

SMS = (
    '  <sms protocol="0" address="{address}" date="{date}" type="{box}" subject="null" body={body} '
    'toa="null" sc_toa="null" service_center="null" read="1" status="-1" locked="0" date_sent="0" sub_id="1" '
    'readable_date="Jan 1, 2026 9:00:00 AM" contact_name="(Unknown)" />\n'
)
MMS_START = (
    '  <mms date="{date}" msg_box="{box}" address="{address}" m_type="{kind}" sub="null" read="1" '
    'date_sent="0" ct_t="application/vnd.wap.multipart.related" contact_name="(Unknown)">\n    <parts>\n'
    '      <part seq="0" ct="text/plain" name="null" chset="106" text={body} />\n'
    '      <part seq="1" ct="image/jpeg" name="photo.jpg" chset="null" text="null" data="'
)
MMS_END = (
    '" />\n    </parts>\n    <addrs>\n      <addr address="{sender}" type="137" charset="106" />\n'
    '      <addr address="{recipient}" type="151" charset="106" />\n    </addrs>\n  </mms>\n'
)


def write_xml(path, texts, attachments):
    """`attachments` has the length of each in base64. As in the app's files, MMS follow all the SMS."""
    draw = random.Random(0)
    bodies = [quoteattr(body) for body in BODIES]
    block = base64.b64encode(draw.randbytes(750_000))
    seconds = draw.sample(range(1_600_000_000, 1_760_000_000), texts + len(attachments))

    def fields(second):
        address, box = customer(draw.randrange(PEOPLE)), draw.choice((1, 2))
        return {"address": address, "box": box, "date": second * 1000, "body": draw.choice(bodies)}

    with path.open("wb") as file:
        file.write(b"<?xml version='1.0' encoding='UTF-8' standalone='yes' ?>\n")
        file.write(f'<smses count="{len(seconds)}">\n'.encode())
        file.writelines(SMS.format(**fields(second)).encode() for second in sorted(seconds[:texts]))
        for second, length in zip(sorted(seconds[texts:]), attachments, strict=True):
            mms = fields(second)
            kind, sender, recipient = (
                (132, mms["address"], LINE) if mms["box"] == 1 else (128, LINE, mms["address"])
            )
            file.write(MMS_START.format(kind=kind, **mms).encode())
            file.writelines(block[: length - done] for done in range(0, length, len(block)))
            file.write(MMS_END.format(sender=sender, recipient=recipient).encode())
        file.write(b"</smses>\n")


CHAT_TABLES = """
    CREATE TABLE handle (ROWID INTEGER PRIMARY KEY AUTOINCREMENT UNIQUE, id TEXT NOT NULL, country TEXT,
        service TEXT NOT NULL, uncanonicalized_id TEXT, person_centric_id TEXT, UNIQUE (id, service));
    CREATE TABLE chat (ROWID INTEGER PRIMARY KEY AUTOINCREMENT, guid TEXT UNIQUE NOT NULL, style INTEGER,
        chat_identifier TEXT, service_name TEXT, room_name TEXT, display_name TEXT);
    CREATE TABLE message (ROWID INTEGER PRIMARY KEY AUTOINCREMENT, guid TEXT UNIQUE NOT NULL, text TEXT,
        handle_id INTEGER DEFAULT 0, subject TEXT, attributedBody BLOB, service TEXT, error INTEGER DEFAULT 0,
        date INTEGER, date_read INTEGER, date_delivered INTEGER, is_finished INTEGER DEFAULT 1,
        is_from_me INTEGER DEFAULT 0, is_read INTEGER DEFAULT 1, is_sent INTEGER DEFAULT 0,
        cache_has_attachments INTEGER DEFAULT 0, cache_roomnames TEXT, item_type INTEGER DEFAULT 0,
        associated_message_guid TEXT, associated_message_type INTEGER DEFAULT 0,
        balloon_bundle_id TEXT, message_summary_info BLOB, thread_originator_guid TEXT,
        date_retracted INTEGER DEFAULT 0, date_edited INTEGER DEFAULT 0);
    CREATE TABLE attachment (ROWID INTEGER PRIMARY KEY AUTOINCREMENT, guid TEXT UNIQUE NOT NULL,
        filename TEXT, mime_type TEXT, transfer_name TEXT, total_bytes INTEGER DEFAULT 0);
    CREATE TABLE chat_handle_join (chat_id INTEGER, handle_id INTEGER, UNIQUE (chat_id, handle_id));
    CREATE TABLE chat_message_join (chat_id INTEGER, message_id INTEGER, message_date INTEGER DEFAULT 0,
        PRIMARY KEY (chat_id, message_id));
    CREATE TABLE message_attachment_join (message_id INTEGER, attachment_id INTEGER,
        UNIQUE (message_id, attachment_id));
    CREATE TABLE chat_recoverable_message_join (chat_id INTEGER, message_id INTEGER, delete_date INTEGER,
        PRIMARY KEY (chat_id, message_id));
"""
CHAT_JOINS_AND_INDEXES = """
    INSERT INTO chat SELECT ROWID, 'iMessage;-;' || id, 45, id, service, NULL, '' FROM handle;
    INSERT INTO chat_handle_join SELECT ROWID, ROWID FROM handle;
    INSERT INTO chat_message_join SELECT handle_id, ROWID, date FROM message;
    CREATE INDEX message_idx_date ON message (date);
    CREATE INDEX message_idx_handle ON message (handle_id, date);
    CREATE INDEX message_idx_is_read ON message (is_read, is_from_me, is_finished);
    CREATE INDEX message_idx_associated_message ON message (associated_message_guid);
    CREATE INDEX chat_message_join_idx_message_id_only ON chat_message_join (message_id);
    CREATE INDEX chat_message_join_idx_message_date_id_chat_id
        ON chat_message_join (chat_id, message_date, message_id);
    CREATE INDEX message_attachment_join_idx_message_id ON message_attachment_join (message_id);
    PRAGMA journal_mode = WAL;
"""


def attributed(body):
    """Enough of a typedstream for a body of under 128 bytes."""
    start = b"\x04\x0bstreamtyped\x81\xe8\x03\x84\x01@\x84\x84\x84\x12NSAttributedString\x00"
    string = b"\x84\x84\x08NSObject\x00\x85\x92\x84\x84\x84\x08NSString\x01\x94\x84\x01+"
    return start + string + bytes([len(body.encode())]) + body.encode() + b"\x86\x84\x02iI\x01\x86"


def write_chat_db(path, count, until):
    """Messages are numbered back from `until`, so a longer history ends with the same week."""
    blobs = [attributed(body) for body in BODIES]

    def message(age):
        date = (until - APPLE_EPOCH - age * 86400 // MESSAGES_PER_DAY) * 10**9
        body, person = age % len(BODIES), 1 + age // 5 * 7 % PEOPLE
        text = BODIES[body] if age % 7 < 2 else None
        return f"00000000-0000-4000-8000-{age:012X}", text, blobs[body], person, date, age % 2

    with closing(sqlite3.connect(path)) as database:
        database.executescript(f"PRAGMA synchronous = OFF; {CHAT_TABLES}")
        people = [[customer(index)] for index in range(PEOPLE)]
        database.executemany("INSERT INTO handle (id, country, service) VALUES (?, 'us', 'iMessage')", people)
        database.executemany(
            "INSERT INTO message (guid, text, attributedBody, handle_id, date, is_from_me, service)"
            " VALUES (?, ?, ?, ?, ?, ?, 'iMessage')",
            map(message, range(count, 0, -1)),
        )
        database.executescript(CHAT_JOINS_AND_INDEXES)
