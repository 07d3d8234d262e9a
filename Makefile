.DEFAULT_GOAL := help
.PHONY: help build demo test soak snapshots lint lint-rust tools

# Nothing that a test starts may look for an instance role.
export AWS_EC2_METADATA_DISABLED := true

help: ## List these targets
	@grep -hE '^[a-z-]+:.*## ' $(MAKEFILE_LIST) | sed 's/:.*## /\t/' | sort | expand -t 16

build: ## Build every binary, unoptimised
	cargo build --locked --workspace

demo: ## Watch a text find a person, with no account
	cargo run --locked --quiet --bin baton -- demo

test: ## Scenarios, properties and the store's conformance on SQLite; needs only Rust
	cargo test --locked --workspace

soak: ## Run the fault simulation for 100,000 seeds (SEEDS=n), or replay one (SEED=n)
	cargo build --locked --release --workspace --bin soak
	target/release/soak $(SEEDS)

snapshots: ## Rewrite the snapshots and generated docs from the code; then read the diff
	INSTA_UPDATE=always cargo test --locked --workspace

lint: lint-rust ## Every formatter, linter and type checker

lint-rust:
	cargo fmt --all --check
	rustfmt --edition 2024 --check fuzz/src/*.rs
	cargo clippy --locked --workspace --all-targets --test dynamodb -- --deny warnings

# Each file in make/ adds its own.
tools: ## Install the pinned tools that lint and the tests use, without building

include make/*.mk
