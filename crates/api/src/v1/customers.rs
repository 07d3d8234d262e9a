use axum::{
    Json,
    extract::{Path, rejection::PathRejection},
};
use baton_app::views::{CustomerView, List};
use baton_core::address::Address;
use serde::Deserialize;
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::{Answer, Routes};
use crate::{
    error::ApiError,
    extract::{Body, Paging},
    fields,
    gate::Call,
};

pub(super) fn routes() -> Routes {
    Routes::new().routes(routes!(list_customers)).routes(routes!(get_customer, name_customer))
}

type Phone = Result<Path<String>, PathRejection>;

fn address(call: &Call, phone: Phone) -> Result<Address, ApiError> {
    call.address("phone", &phone.map(|Path(phone)| phone).unwrap_or_default())
}

async fn show(call: &Call, address: &Address) -> Answer<CustomerView> {
    call.app
        .customer(&call.org, address)
        .await?
        .map(Json)
        .ok_or_else(|| ApiError::not_found("customer"))
}

/// List the customers who have a name
#[utoipa::path(get, path = "/customers", tag = "Customers", params(Paging), responses((status = OK, body = List<CustomerView>)))]
async fn list_customers(call: Call, paging: Paging) -> Answer<List<CustomerView>> {
    Ok(Json(call.app.customers(&call.org, paging.cursor(), paging.limit()).await?.into()))
}

/// Get a customer's name, and whether they have opted out
#[utoipa::path(get, path = "/customers/{phone}", tag = "Customers", params(("phone" = String, Path, example = "+12025550150")), responses((status = OK, body = CustomerView)))]
async fn get_customer(call: Call, phone: Phone) -> Answer<CustomerView> {
    show(&call, &address(&call, phone)?).await
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct CustomerName {
    /// Up to 100 characters.
    name: String,
}

/// Name a customer
///
/// The name appears in alerts from their next text on.
#[utoipa::path(put, path = "/customers/{phone}", tag = "Customers", params(("phone" = String, Path, example = "+12025550150")), request_body = CustomerName, responses((status = OK, body = CustomerView)))]
async fn name_customer(
    call: Call,
    phone: Phone,
    Body(body, _): Body<CustomerName>,
) -> Answer<CustomerView> {
    let address = address(&call, phone)?;
    call.app
        .name_customers(&call.org, &[(address.clone(), fields::line("name", &body.name, 100)?)])
        .await?;
    show(&call, &address).await
}
