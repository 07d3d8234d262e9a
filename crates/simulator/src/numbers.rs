//! The account and its phone numbers, in Twilio's shapes.

use axum::{
    Form, Json,
    extract::{Path, Query, State},
};
use serde_json::{Value, json};

use crate::{
    Simulator,
    network::{Fields, Network, field},
    rest::{Answer, NOT_FOUND},
};

fn sid_of(number: &str) -> String {
    format!("PN{:0>32}", number.trim_start_matches('+'))
}

fn number_json(network: &Network, number: &str) -> Value {
    json!({
        "sid": sid_of(number), "account_sid": network.config.account_sid, "phone_number": number,
        "sms_url": network.lines.get(number), "sms_method": "POST", "sms_application_sid": null,
        "sms_fallback_url": network.fallbacks.get(number), "sms_fallback_method": "POST",
        "capabilities": { "sms": true, "mms": true, "voice": true },
    })
}

pub(crate) async fn fetch_account(State(simulator): State<Simulator>) -> Json<Value> {
    Json(json!({ "sid": simulator.0.config.account_sid, "status": "active", "type": "Full" }))
}

pub(crate) async fn list_numbers(
    State(simulator): State<Simulator>,
    Query(query): Query<Fields>,
) -> Json<Value> {
    let wanted = field(&query, "PhoneNumber").unwrap_or_default();
    let numbers: Value = simulator.change(|network| {
        let numbers =
            network.lines.keys().filter(|line| line.starts_with('+') && line.contains(wanted));
        numbers.map(|number| number_json(network, number)).collect()
    });
    Json(
        json!({ "incoming_phone_numbers": numbers, "page": 0, "page_size": 50, "next_page_uri": null }),
    )
}

pub(crate) async fn change_number(
    State(simulator): State<Simulator>,
    Path((_, sid)): Path<(String, String)>,
    Form(form): Form<Fields>,
) -> Answer {
    simulator.change(|network| {
        let number = network
            .lines
            .keys()
            .find(|line| sid == format!("{}.json", sid_of(line)))
            .cloned()
            .ok_or(NOT_FOUND)?;
        network.lines.extend(field(&form, "SmsUrl").map(|url| (number.clone(), url.to_owned())));
        network
            .fallbacks
            .extend(field(&form, "SmsFallbackUrl").map(|url| (number.clone(), url.to_owned())));
        Ok(Json(number_json(network, &number)))
    })
}
