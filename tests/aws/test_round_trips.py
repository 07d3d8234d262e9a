def test_a_warm_webhook_makes_at_most_three_round_trips(stack, customer, primary):
    customer.text("First, to warm it up")
    primary.receives("to warm it up")
    before = len(stack.calls("webhook"))

    customer.text("Second, to be counted")
    primary.receives("to be counted")
    targets = [call.target.rpartition(".")[2] for call in stack.calls("webhook")[before:]]
    assert len(targets) <= 3, targets
    assert targets[-2:] == ["TransactWriteItems", "SendMessageBatch"]
