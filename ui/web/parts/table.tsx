import type { VNode } from "preact";

interface Props {
  heads: string[];
  none?: string;
  class?: string;
  children?: VNode[];
}

/** A plain table of rows. With none it says `none`, once that is known. */
export function Table({ heads, none, class: name, children }: Props): VNode | null {
  if (!children?.length) return none ? <p class="panel muted">{none}</p> : null;
  return (
    <div class="panel flush">
      <table class={name}>
        <thead>
          <tr>{heads.map((text) => <th key={text}>{text}</th>)}</tr>
        </thead>
        <tbody>{children}</tbody>
      </table>
    </div>
  );
}
