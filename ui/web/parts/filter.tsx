import type { VNode } from "preact";

interface Props {
  label: string;
  /** The text of the choice that filters nothing. */
  all: string;
  options: [value: string, text: string][];
  value?: string;
  onChoose(value: string): void;
}

/** Narrows a list to one choice. Absent while there is nothing to choose. */
export function Filter({ label, all, options, value = "", onChoose }: Props): VNode | null {
  if (options.length === 0 && !value) return null;
  return (
    <select
      class="filter"
      aria-label={label}
      value={value}
      onChange={(event) => onChoose(event.currentTarget.value)}
    >
      <option value="">{all}</option>
      {value && !options.some(([key]) => key === value) && <option value={value}>{value}</option>}
      {options.map(([key, text]) => <option key={key} value={key}>{text}</option>)}
    </select>
  );
}
