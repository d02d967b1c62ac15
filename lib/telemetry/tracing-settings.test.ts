import { expect, test } from "vitest";
import { readTracingSettings } from "./tracing-settings";

const ON = { OTEL_EXPORTER_OTLP_ENDPOINT: "http://127.0.0.1:4318" };

test.each([
  [{}, undefined],
  [{ OTEL_SERVICE_NAME: "x", OTEL_EXPORTER_OTLP_PROTOCOL: "grpc" }, undefined],
  [{ ...ON, OTEL_SDK_DISABLED: "TRUE" }, undefined],
  [{ ...ON, OTEL_TRACES_EXPORTER: "none" }, undefined],
  [{ ...ON, OTEL_SDK_DISABLED: "false" }, "http/protobuf"],
  [{ OTEL_TRACES_EXPORTER: "otlp" }, "http/protobuf"],
  [{ ...ON, OTEL_EXPORTER_OTLP_PROTOCOL: "grpc", OTEL_EXPORTER_OTLP_TRACES_PROTOCOL: "http/json" }, "http/json"],
])("%j traces by %s", (environment, protocol) => {
  expect(readTracingSettings(environment)?.protocol).toBe(protocol);
});

test.each([
  ["OTEL_EXPORTER_OTLP_ENDPOINT", "collector:4318"],
  ["OTEL_EXPORTER_OTLP_PROTOCOL", "grpc"],
  ["OTEL_TRACES_EXPORTER", "zipkin"],
  ["OTEL_TRACES_SAMPLER", "sometimes"],
  ["OTEL_TRACES_SAMPLER_ARG", "10%"],
])("a bad %s is named", (name, value) => {
  const environment = { ...ON, OTEL_TRACES_SAMPLER: "traceidratio", [name]: value };
  expect(() => readTracingSettings(environment)).toThrow(`${name} is not valid. Use `);
});
