import type { RawValueDoubt } from '../../../lib/import/raw-values.ts';
import { Checkbox } from '../controls/Checkbox.tsx';

interface Props {
  doubts: RawValueDoubt[];
  areCases: boolean | undefined;
  onToggle(): void;
}

/** Only the user can say whether a raw value that no record has is one of the enum's cases. */
export function RawValuesQuestion({ doubts, areCases, onToggle }: Props) {
  if (doubts.length === 0) return null;
  return (
    <div class={areCases ? 'question' : 'question open'}>
      {doubts.map(({ message }) => (
        <p key={message}>{message}</p>
      ))}
      <Checkbox label="Each of these is a case in the app" checked={areCases} onToggle={onToggle} />
    </div>
  );
}
