import type { Gate, Traits, Where } from './where.js';

function nameOf(key: string, text: string): string {
  return `${key}\n${text}`;
}

/** For each rule, the gate that it shares with the fewest others. */
function narrowestGates(rules: readonly Where[]): (Gate | undefined)[] {
  const sharers = Map.groupBy(
    rules.flatMap(({ gates }) => gates.flatMap(({ key, texts }) => texts.map((text) => nameOf(key, text)))),
    (name) => name,
  );
  const crowdAt = ({ key, texts }: Gate): number =>
    texts.reduce((sum, text) => sum + sharers.get(nameOf(key, text))!.length, 0);
  return rules.map(({ gates }) => gates.toSorted((a, b) => crowdAt(a) - crowdAt(b))[0]);
}

/** Finds among many rules the few that a contact may match, now or later, without trying each. */
export class WhereIndex<Rule extends Where> {
  private readonly ungated: Rule[] = [];
  private readonly byTrait = new Map<string, { textsOf: Gate['textsOf']; byText: Map<string, Rule[]> }>();

  constructor(rules: readonly Rule[]) {
    for (const [index, gate] of narrowestGates(rules).entries())
      if (gate) this.file(rules[index]!, gate);
      else this.ungated.push(rules[index]!);
  }

  /** A rule may be listed twice. */
  candidates(traits: Traits): Rule[] {
    const found = [...this.ungated];
    for (const { textsOf, byText } of this.byTrait.values())
      for (const text of textsOf(traits)) found.push(...(byText.get(text) ?? []));
    return found;
  }

  private file(rule: Rule, { key, texts, textsOf }: Gate): void {
    if (!this.byTrait.has(key)) this.byTrait.set(key, { textsOf, byText: new Map() });
    const { byText } = this.byTrait.get(key)!;
    for (const text of texts) byText.set(text, [...(byText.get(text) ?? []), rule]);
  }
}
