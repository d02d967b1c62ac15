import { useMutation, useQueryClient, type UseMutationResult } from "@tanstack/react-query";
import { toast } from "sonner";

/** A change made outside a form. It is done when the page shows it; a failure becomes a toast. */
export function useAction<Input = void, Result = unknown>(
  act: (input: Input) => Promise<Result>,
): UseMutationResult<Result, Error, Input> {
  const client = useQueryClient();
  return useMutation({
    mutationFn: act,
    onSuccess: () => client.invalidateQueries(),
    onError: ({ message }) => void toast.error(message),
  });
}
