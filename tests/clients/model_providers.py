"""The two model APIs, as the `openai` and `anthropic` packages describe them.

Both packages are generated from their provider's published spec. Requests are checked against their
parameter types, and replies are built from their response models.
"""

import functools
import json
from types import UnionType
from typing import Annotated, Literal, NotRequired, Required, Union, get_args, get_origin

import anthropic.types as claude
import openai.types as gpt
import openai.types.chat as chat
from anthropic.types import message_create_params
from typing_extensions import get_type_hints, is_typeddict

TOKENS_IN, TOKENS_OUT = 700, 50


@functools.cache
def fields_of(kind):
    return get_type_hints(kind, include_extras=True)


def is_required(kind):
    return get_origin(kind) is Required or (get_origin(kind) is Annotated and is_required(get_args(kind)[0]))


def mismatches(value, kind, path="request"):
    """Where JSON departs from a type. Unlike pydantic, it refuses unknown keys and converts nothing."""
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (Annotated, Required, NotRequired):
        return mismatches(value, arguments[0], path)
    if origin in (Union, UnionType):
        return min((mismatches(value, it, path) for it in arguments), key=len)
    if is_typeddict(kind) and isinstance(value, dict):
        fields = fields_of(kind)
        found = [f"{path}.{it} is missing" for it in fields if is_required(fields[it]) and it not in value]
        for name, it in value.items():
            place = f"{path}.{name}"
            found += mismatches(it, fields[name], place) if name in fields else [f"{place} is unknown"]
        return found
    if origin is dict and isinstance(value, dict):
        return [it for name in value for it in mismatches(value[name], arguments[1], f"{path}.{name}")]
    if origin not in (None, Literal, dict) and isinstance(value, list) and hasattr(origin, "__iter__"):
        return [it for n, item in enumerate(value) for it in mismatches(item, arguments[0], f"{path}.{n}")]
    if origin is Literal:
        fits = value in arguments
    else:
        fits = kind is object or type(value) is kind or (kind is float and type(value) is int)
    return [] if fits else [f"{path} cannot be {value!r}"]


class OpenAi:
    name, path = "openai", "/v1/chat/completions"
    request_type = chat.completion_create_params.CompletionCreateParamsNonStreaming
    overloaded_status = 503

    @staticmethod
    def headers(key):
        return {"Authorization": f"Bearer {key}"}

    @staticmethod
    def reply(finish_reason, **message):
        choice = {"index": 0, "finish_reason": finish_reason, "message": {"role": "assistant", **message}}
        usage = gpt.CompletionUsage(
            prompt_tokens=TOKENS_IN, completion_tokens=TOKENS_OUT, total_tokens=TOKENS_IN + TOKENS_OUT
        )
        return chat.ChatCompletion(
            id="chatcmpl-1", object="chat.completion", created=1, model="any", choices=[choice], usage=usage
        )

    def text(self, text):
        return self.reply("stop", content=text)

    def cut_off(self, text):
        return self.reply("length", content=text)

    def filtered(self, text):
        return self.reply("content_filter", content=text)

    def refusal(self, text):
        return self.reply("stop", refusal=text)

    def tool_call(self, call_id, name, arguments):
        function = {"name": name, "arguments": json.dumps(arguments)}
        return self.reply(
            "tool_calls", tool_calls=[{"id": call_id, "type": "function", "function": function}]
        )

    @staticmethod
    def error(status):
        kind = "server_error" if status >= 500 else "invalid_request_error"
        code = {401: "invalid_api_key", 429: "rate_limit_exceeded"}.get(status)
        return {"error": gpt.ErrorObject(type=kind, code=code, message="It did not work").model_dump()}

    @staticmethod
    def tools(request):
        return {it["function"]["name"]: it["function"]["parameters"] for it in request.get("tools", [])}

    @staticmethod
    def tool_result(request):
        """The id of the last call, the id that its result names, and the result."""
        *_, asked, answered = request["messages"]
        assert (asked["role"], answered["role"]) == ("assistant", "tool")
        return asked["tool_calls"][0]["id"], answered["tool_call_id"], str(answered["content"])

    @staticmethod
    def pictures(request):
        return [it["image_url"]["url"] for it in parts(request, "image_url")]

    @staticmethod
    def schema(request):
        return request["response_format"]["json_schema"]["schema"]


class Anthropic:
    name, path = "anthropic", "/v1/messages"
    request_type = message_create_params.MessageCreateParamsNonStreaming
    overloaded_status = 529

    @staticmethod
    def headers(key):
        return {"x-api-key": key, "anthropic-version": "2023-06-01"}

    @staticmethod
    def reply(stop_reason, *content):
        return claude.Message(
            id="msg_1",
            type="message",
            role="assistant",
            model="any",
            content=list(content),
            stop_reason=stop_reason,
            usage=claude.Usage(input_tokens=TOKENS_IN, output_tokens=TOKENS_OUT),
        )

    def text(self, text):
        thinking = claude.ThinkingBlock(type="thinking", thinking="Not for the customer", signature="abc")
        return self.reply("end_turn", thinking, claude.TextBlock(type="text", text=text))

    def cut_off(self, text):
        return self.reply("max_tokens", claude.TextBlock(type="text", text=text))

    def filtered(self, text):
        return self.reply("refusal", claude.TextBlock(type="text", text=text))

    def refusal(self, _text):
        return self.reply("refusal")

    def tool_call(self, call_id, name, arguments):
        return self.reply(
            "tool_use", claude.ToolUseBlock(type="tool_use", id=call_id, name=name, input=arguments)
        )

    @staticmethod
    def error(status):
        kinds = {
            400: "invalid_request_error",
            401: "authentication_error",
            429: "rate_limit_error",
            529: "overloaded_error",
        }
        error = {"type": kinds[status], "message": "It did not work"}
        return claude.ErrorResponse(type="error", error=error).model_dump()

    @staticmethod
    def tools(request):
        return {it["name"]: it["input_schema"] for it in request.get("tools", [])}

    @staticmethod
    def tool_result(request):
        assert [it["role"] for it in request["messages"][-2:]] == ["assistant", "user"]
        (call,), (result,) = parts(request, "tool_use"), parts(request, "tool_result")
        return call["id"], result["tool_use_id"], str(result["content"])

    @staticmethod
    def pictures(request):
        sources = [it["source"] for it in parts(request, "image")]
        return [it.get("url") or f"data:{it['media_type']};base64,{it['data']}" for it in sources]

    @staticmethod
    def schema(request):
        return request["output_config"]["format"]["schema"]


def parts(request, kind):
    contents = [it.get("content") for it in request["messages"]]
    return [it for content in contents if isinstance(content, list) for it in content if it["type"] == kind]
