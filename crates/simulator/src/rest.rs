//! Twilio's REST API, in Twilio's shapes.

use axum::{
    Form, Json, Router,
    body::Body,
    extract::{Path, Query, Request, State},
    http::{StatusCode, header},
    middleware::{self, Next},
    response::{IntoResponse, Redirect, Response},
    routing::{get, post},
};
use base64::{Engine, engine::general_purpose::STANDARD};
use baton_core::sms;
use jiff::{Timestamp, civil, tz::TimeZone};
use serde_json::{Value, json};

use crate::{
    Call, Media, Message, Simulator,
    network::{Fields, Network, Refusal, field},
    numbers,
};

pub(crate) const NOT_FOUND: Refusal = Refusal::Error(20404, "The resource was not found");

pub(crate) type Answer = Result<Json<Value>, Refusal>;

pub(crate) fn routes(simulator: Simulator) -> Router<Simulator> {
    let account = Router::new()
        .route("/Messages.json", post(create_message).get(list_messages))
        .route("/Messages/{sid}", get(fetch_message))
        .route("/Messages/{sid}/Media.json", get(list_media))
        .route("/Messages/{sid}/Media/{media}", get(fetch_media))
        .route("/Calls.json", post(create_call))
        .route("/Calls/{sid}", get(fetch_call))
        .route("/IncomingPhoneNumbers.json", get(numbers::list_numbers))
        .route("/IncomingPhoneNumbers/{sid}", post(numbers::change_number))
        .route("/", get(numbers::fetch_account))
        .fallback(|| async { NOT_FOUND })
        .layer(middleware::from_fn_with_state(simulator, authenticate));
    Router::new()
        .nest("/2010-04-01/Accounts/{account}", account)
        .route("/cdn/{media}", get(download))
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let Self::Error(code, message) = self else {
            let broken =
                futures_util::stream::iter([Err::<Vec<u8>, _>(std::io::Error::other("hung up"))]);
            return Body::from_stream(broken).into_response();
        };
        let status = match code {
            20003 => StatusCode::UNAUTHORIZED,
            20400..=20599 => {
                StatusCode::from_u16((code - 20000) as u16).unwrap_or(StatusCode::BAD_REQUEST)
            }
            _ => StatusCode::BAD_REQUEST,
        };
        let more_info = format!("https://www.twilio.com/docs/errors/{code}");
        let body = json!({ "code": code, "message": message, "more_info": more_info, "status": status.as_u16() });
        (status, Json(body)).into_response()
    }
}

/// Takes the account's SID or any API key's, with the auth token as the password.
async fn authenticate(
    State(simulator): State<Simulator>,
    Path(path): Path<Fields>,
    request: Request,
    next: Next,
) -> Response {
    let config = &simulator.0.config;
    let header = request.headers().get(header::AUTHORIZATION).and_then(|value| value.to_str().ok());
    let pair = header.and_then(|value| {
        String::from_utf8(STANDARD.decode(value.strip_prefix("Basic ")?).ok()?).ok()
    });
    let is_valid =
        pair.as_deref().and_then(|pair| pair.split_once(':')).is_some_and(|(user, password)| {
            (user == config.account_sid || user.starts_with("SK")) && password == config.auth_token
        });
    if is_valid
        && field(&path, "account").map(|sid| sid.trim_end_matches(".json"))
            == Some(&config.account_sid)
    {
        next.run(request).await
    } else {
        Refusal::Error(20003, "Authenticate").into_response()
    }
}

fn date(at: Timestamp) -> String {
    at.strftime("%a, %d %b %Y %H:%M:%S +0000").to_string()
}

fn message_json(network: &Network, message: &Message) -> Value {
    let (path, created) = (network.message_path(message), date(message.created_at));
    json!({
        "sid": message.sid, "account_sid": network.config.account_sid, "api_version": "2010-04-01",
        "from": message.from, "to": message.to, "body": message.body, "direction": message.direction,
        "status": message.status, "error_code": message.error_code, "error_message": null,
        "date_created": created, "date_updated": created, "date_sent": (message.status != "queued").then_some(&created),
        "num_media": message.media.len().to_string(), "num_segments": sms::segments(&message.body).to_string(),
        "price": null, "price_unit": "USD", "messaging_service_sid": null,
        "uri": format!("{path}.json"), "subresource_uris": { "media": format!("{path}/Media.json") },
    })
}

fn media_json(network: &Network, message: &Message, media: &Media) -> Value {
    let uri = format!("{}.json", network.media_path(message, media));
    json!({ "sid": media.sid, "parent_sid": message.sid, "content_type": media.content_type, "uri": uri })
}

fn call_json(network: &Network, call: &Call) -> Value {
    let account = &network.config.account_sid;
    json!({
        "sid": call.sid, "account_sid": account, "api_version": "2010-04-01", "from": call.from, "to": call.to,
        "status": call.status, "direction": "outbound-api", "date_created": date(call.created_at),
        "uri": format!("/2010-04-01/Accounts/{account}/Calls/{}.json", call.sid),
    })
}

fn sid(path: &Fields) -> &str {
    field(path, "sid").unwrap_or_default().trim_end_matches(".json")
}

fn find<'a>(network: &'a Network, path: &Fields) -> Result<&'a Message, Refusal> {
    network.messages.iter().rfind(|message| message.sid == sid(path)).ok_or(NOT_FOUND)
}

async fn create_message(
    State(simulator): State<Simulator>,
    Form(fields): Form<Fields>,
) -> Result<impl IntoResponse, Refusal> {
    simulator.change(|network| {
        network.send(&fields).map(|it| (StatusCode::CREATED, Json(message_json(network, &it))))
    })
}

async fn fetch_message(State(simulator): State<Simulator>, Path(path): Path<Fields>) -> Answer {
    simulator.read(|network| Ok(Json(message_json(network, find(network, &path)?))))
}

/// A filter's date is a whole day in GMT, or one second. Returns its first and last second.
fn bounds(text: &str) -> Option<(i64, i64)> {
    if let Ok(at) = text.parse::<Timestamp>() {
        return Some((at.as_second(), at.as_second()));
    }
    let start =
        TimeZone::UTC.to_timestamp(text.parse::<civil::Date>().ok()?.into()).ok()?.as_second();
    Some((start, start + 86_399))
}

async fn list_messages(State(simulator): State<Simulator>, Query(query): Query<Fields>) -> Answer {
    let invalid = || Refusal::Error(20001, "A parameter is not valid");
    let number = |name| {
        field(&query, name)
            .map(|text| text.trim_start_matches("PA").parse::<usize>().map_err(|_| invalid()))
            .transpose()
    };
    let dated = |name| field(&query, name).map(|text| bounds(text).ok_or_else(invalid)).transpose();
    let (page, size, before) = (
        number("Page")?.unwrap_or(0),
        number("PageSize")?.unwrap_or(50).clamp(1, 1000),
        number("PageToken")?,
    );
    let from =
        dated("DateSent")?.into_iter().chain(dated("DateSent>")?).map(|(first, _)| first).max();
    let until =
        dated("DateSent")?.into_iter().chain(dated("DateSent<")?).map(|(_, last)| last).min();
    let fits = |message: &Message| {
        field(&query, "To").is_none_or(|to| to == message.to)
            && field(&query, "From").is_none_or(|from| from == message.from)
            && (from.unwrap_or(i64::MIN)..=until.unwrap_or(i64::MAX))
                .contains(&message.created_at.as_second())
    };
    Ok(Json(simulator.read(|network| {
        // The token is a position, so pages stay put while new messages arrive.
        let older = network.messages.iter().enumerate().take(before.unwrap_or(usize::MAX)).rev();
        let skipped = if before.is_some() { 0 } else { page.saturating_mul(size) };
        let found: Vec<_> = older.filter(|(_, message)| fits(message)).skip(skipped).take(size + 1).collect();
        let uri = |page: usize, token: Option<usize>| {
            let filters = query.iter().filter(|(name, _)| !name.starts_with("Page"));
            let mut encoded = form_urlencoded::Serializer::new(String::new());
            encoded.extend_pairs(filters).extend_pairs([("PageSize", size.to_string()), ("Page", page.to_string())]);
            encoded.extend_pairs(token.map(|token| ("PageToken", format!("PA{token}"))));
            format!("/2010-04-01/Accounts/{}/Messages.json?{}", network.config.account_sid, encoded.finish())
        };
        let messages: Vec<Value> = found.iter().take(size).map(|(_, message)| message_json(network, message)).collect();
        json!({
            "messages": messages, "page": page, "page_size": size, "uri": uri(page, before),
            "first_page_uri": uri(0, None), "previous_page_uri": null,
            "next_page_uri": found.get(size).map(|(index, _)| uri(page.saturating_add(1), Some(index + 1))),
        })
    })))
}

async fn list_media(State(simulator): State<Simulator>, Path(path): Path<Fields>) -> Answer {
    simulator.read(|network| {
        let message = find(network, &path)?;
        let media = message.media.iter().filter(|media| media.sid.is_some()).map(|media| media_json(network, message, media));
        Ok(Json(json!({ "media_list": media.collect::<Vec<_>>(), "page": 0, "page_size": 50, "next_page_uri": null })))
    })
}

async fn fetch_media(
    State(simulator): State<Simulator>,
    Path(path): Path<Fields>,
) -> Result<Response, Refusal> {
    simulator.read(|network| {
        let (message, name) = (find(network, &path)?, field(&path, "media").unwrap_or_default());
        let media = message
            .media
            .iter()
            .find(|media| media.sid.as_deref() == Some(name.trim_end_matches(".json")))
            .ok_or(NOT_FOUND)?;
        Ok(if name.ends_with(".json") {
            Json(media_json(network, message, media)).into_response()
        } else {
            Redirect::temporary(&media.url).into_response()
        })
    })
}

async fn download(
    State(simulator): State<Simulator>,
    Path(sid): Path<String>,
) -> Result<impl IntoResponse, Refusal> {
    let file = simulator.read(|network| network.files.get(&sid).cloned()).ok_or(NOT_FOUND)?;
    Ok((
        [
            (header::CONTENT_TYPE, file.content_type),
            (header::CONTENT_SECURITY_POLICY, "sandbox".to_owned()),
        ],
        file.bytes,
    ))
}

async fn create_call(
    State(simulator): State<Simulator>,
    Form(fields): Form<Fields>,
) -> Result<impl IntoResponse, Refusal> {
    simulator.change(|network| {
        network.ring(&fields).map(|it| (StatusCode::CREATED, Json(call_json(network, &it))))
    })
}

async fn fetch_call(State(simulator): State<Simulator>, Path(path): Path<Fields>) -> Answer {
    simulator.read(|network| {
        let call = network.calls.iter().find(|call| call.sid == sid(&path)).ok_or(NOT_FOUND)?;
        Ok(Json(call_json(network, call)))
    })
}
