import { objectOf, stringOf, type JsonObject } from "./json";

/** The id of the task that a result hands out in place of an answer, in the form of either era. */
export function taskIdIn(result: JsonObject): string | undefined {
  return stringOf(result.resultType === "task" ? result.taskId : objectOf(result.task).taskId);
}

/** The task that a server's request or notification belongs to. */
export function relatedTaskId(params: JsonObject | undefined): string | undefined {
  return stringOf(objectOf(objectOf(params?._meta)["io.modelcontextprotocol/related-task"]).taskId ?? params?.taskId);
}
