//! Walks the OpenAPI document, so that a new route cannot be forgotten.

use std::collections::BTreeMap;

use baton_core::access::Scope;

use super::*;

/// One of everything that a path can name, by the part of the path before its id.
async fn records(world: &World) -> BTreeMap<&'static str, String> {
    let (admin, id) =
        (world.admin().await, |record: Value| record["id"].as_str().unwrap().to_owned());
    let spare =
        world.accept(&world.invitation("acme", "spare@example.com", "member").await).await.id;
    let create = async |path: &str, body| id(admin.post(format!("/v1/{path}"), body).await);
    world.text(CUSTOMER, "Private words").await;
    let case = world.case(world.expect_alert(PRIMARY, "Private words")).await.about.id.to_string();
    admin.ok("PUT", format!("/v1/customers/{CUSTOMER}"), json!({ "name": "Private name" })).await;
    admin
        .ok(
            "PUT",
            "/v1/permissions/policies/quiet",
            json!({ "text": "permit(principal, action, resource) when { false };" }),
        )
        .await;
    let invitation = create("invitations", json!({ "email": "new@example.com" })).await;
    let email = id(admin.get("/v1/email-queue/emails").await["items"][0].clone());
    let mut records = BTreeMap::from([
        ("cases", case),
        ("messages", create("messages", message("Private words")).await),
        ("jobs", create("jobs", with(job(), "service", "Private service")).await),
        ("tasks", create("tasks", json!({ "title": "Private task" })).await),
        ("keys", create("keys", json!({ "name": "Private key", "scope": "read" })).await),
        ("webhooks", create("webhooks", json!({ "url": "https://hooks.example.com/Private", "events": ["email.failed"] })).await),
        ("accesses", create("accesses", json!({ "subject": "group:Private#member", "relation": "viewer", "object": "channel:sms" })).await),
        ("overrides", create("permissions/overrides", json!({ "user_id": spare, "effect": "deny", "action": "read", "resource": "Private" })).await),
        ("conversations", create("assistant/conversations", json!({ "title": "Private talk" })).await),
        ("runs", create("assistant/runs", json!({ "workflow": "triage", "text": "Private words" })).await),
        ("invitations", invitation),
        ("emails", email),
        ("members", spare),
    ]);
    let named = [
        ("customers", CUSTOMER),
        ("policies", "quiet"),
        ("team", "backup"),
        ("settings", "exports"),
        ("prompts", "triage"),
    ];
    records.extend(named.map(|(name, id)| (name, id.to_owned())));
    records.extend(["deliveries", "pending", "suppressions"].map(|name| (name, "none".to_owned())));
    records
}

fn routes(records: &BTreeMap<&str, String>) -> Vec<(String, &'static str, String)> {
    let paths = baton_api::spec()["paths"]
        .as_object()
        .unwrap()
        .iter()
        .filter(|(path, _)| path.starts_with("/v1/"));
    let mut routes = Vec::new();
    for (template, operations) in paths {
        let parts: Vec<&str> = template.split('/').collect();
        let filled = parts.windows(2).map(|pair| {
            format!("/{}", if pair[1].starts_with('{') { &records[pair[0]] } else { pair[1] })
        });
        let path: String = filled.collect();
        routes.extend(
            operations
                .as_object()
                .unwrap()
                .keys()
                .map(|method| (method.to_uppercase(), template.as_str(), path.clone())),
        );
    }
    routes.sort_by_key(|(method, ..)| method == "DELETE");
    routes
}

/// The least that gets a body past its parser, so that what answers is the permission.
fn body(method: &str, template: &str) -> Value {
    match (method, template.rsplit('/').next().unwrap()) {
        ("DELETE" | "POST", "accesses") => {
            json!({ "subject": "group:new#member", "relation": "viewer", "object": "channel:sms" })
        }
        ("GET" | "DELETE", _) => Value::Null,
        (_, "messages") if template == "/v1/messages" => message("Hello"),
        (_, "messages") if template.contains("assistant") => json!({ "text": "Hello" }),
        (_, "messages" | "reply") => json!({ "body": "Hello" }),
        (_, "relay") => json!({ "body": "Hello", "channel_id": "sms" }),
        (_, "take" | "give") => json!({ "operator": "primary" }),
        (_, "jobs") => with(job(), "channel_id", "sms"),
        (_, "waypoints") => json!({ "latitude": 1, "longitude": 1 }),
        (_, "tasks") => json!({ "title": "Sweep" }),
        (_, "keys") => json!({ "name": "app", "scope": "read" }),
        _ => json!({}),
    }
}

#[tokio::test]
async fn each_route_answers_a_stranger_another_organization_and_each_role_as_it_should() {
    let assistant = "[assistant]\nbase_url = \"https://down.example.com\"\nmodel = \"any\"";
    let mut table: BTreeMap<String, String> = BTreeMap::new();
    for caller in ["stranger", "rival", "member", "admin", "owner", "read", "write"] {
        let world = World::with(acme().and(assistant)).await;
        world.configure(baton_tests::settings::rival().and(assistant)).await;
        let records = records(&world).await;
        world.mailbox.delivered.lock().unwrap().clear();
        let client = match caller {
            "stranger" => world.stranger(),
            "rival" => world.user("rival", "owner").await.clone(),
            "read" | "write" => world.client("acme", caller.parse::<Scope>().unwrap()).await,
            role => world.user("acme", role).await.clone(),
        };
        for (method, template, path) in routes(&records) {
            let reply = client.call(&method, &path, body(&method, template)).await;
            *table.entry(format!("{template} {method}")).or_default() +=
                &format!("{:<9}", reply.status);
            assert!(reply.status < 500, "{caller}: {method} {path}");
            match caller {
                "stranger" => assert_eq!(reply.status, 401, "{method} {path}"),
                "rival" => {
                    let names_a_record = path.contains('_')
                        || template.contains("keys/")
                        || template.contains("invitations/");
                    assert!(
                        (!names_a_record || reply.status >= 400)
                            && !reply.text().contains("Private"),
                        "{method} {path}: {}",
                        reply.text()
                    );
                    assert_eq!(
                        client
                            .with("x-organization", "acme")
                            .call(&method, &path, body(&method, template))
                            .await
                            .status,
                        403,
                        "{method} {path}"
                    );
                }
                "member" => assert!(
                    !reply.text().replace("Private task", "").contains("Private"),
                    "{method} {path}: {}",
                    reply.text()
                ),
                _ => {}
            }
        }
        world.take_texts();
        world.mailbox.delivered.lock().unwrap().clear();
    }
    let rows: String =
        table.iter().map(|(route, statuses)| format!("{statuses}{route}\n")).collect();
    insta::assert_snapshot!(format!(
        "stranger rival    member   admin    owner    read key write key\n{rows}"
    ));
}
